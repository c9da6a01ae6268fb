/* zf: zero forcing, x = (H^H H)^-1 H^H y, which is the MMSE detector without noise. */
#include "detect/complexity.h"
#include "detect/parts/parts.h"

static bool suits(const link_receiver *receiver, imlab_error *need) {
    if (receiver->h_rows < receiver->tx)
        error_append(need, "needs rx >= tx, not tx = %d, rx = %d", receiver->tx, receiver->rx);
    return receiver->h_rows >= receiver->tx;
}

static double multiplications(const detector_sizes *s) {
    return multiplications_of_filter(s, false) + multiplications_of_slicing(s);
}

extern const detector_kind mmse_detector;

const detector_kind zf_detector = {
    .entry = {"zf", "mmse with the zero-forcing filter; needs rx >= tx"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = BEST_SYMBOL,
    .zero_forcing = true,
    .suits = suits,
    .instead = &mmse_detector,
    .multiplications = multiplications,
    .detect = detect_linearly,
};
