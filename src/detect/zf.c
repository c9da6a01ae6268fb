/* The limit of the MMSE detector without noise. */
#include "detect/parts/parts.h"

extern const detector_kind mmse_detector;

const detector_kind zf_detector = {
    .entry = {"zf", "mmse with the zero-forcing filter; needs rx >= tx"},
    .needs = SCHEME_SEPARABLE,
    .score = BEST_SYMBOL,
    .zero_forcing = true,
    .instead = &mmse_detector,
    .detect = detect_linearly,
};
