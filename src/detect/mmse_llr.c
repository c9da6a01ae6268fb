/* Section IV-B: after the MMSE filter, each subcarrier has an LLR of being active. */
#include "detect/parts/parts.h"

const detector_kind mmse_llr_detector = {
    .entry = {"mmse-llr", "MMSE filter, then the legal pattern with the largest LLR sum"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = ALL_SYMBOLS,
    .detect = detect_linearly,
};
