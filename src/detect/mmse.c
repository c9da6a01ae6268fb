/* mmse (Basar, 2016, Section IV-A): after the MMSE filter, the subblock that is nearest to its
 * output. That metric is a sum over subcarriers, so it needs no search. */
#include "detect/parts/parts.h"

const detector_kind mmse_detector = {
    .entry = {"mmse", "MMSE filter, then the likeliest subblock"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = BEST_SYMBOL,
    .detect = detect_linearly,
};
