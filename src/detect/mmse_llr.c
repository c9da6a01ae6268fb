/* Section IV-B: after the MMSE filter, each subcarrier has an LLR of being active. It follows Basar
 * (2016). With priors it cancels softly, as parts/canceller.h says. */
#include "detect/complexity.h"
#include "detect/parts/canceller.h"

static double multiplications(const detector_sizes *s) {
    return multiplications_of_filter(s, s->has_index_bits) + multiplications_of_slicing(s);
}

const detector_kind mmse_llr_detector = {
    .entry = {"mmse-llr", "MMSE filter, then the legal pattern with the largest LLR sum"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = ALL_SYMBOLS,
    .prepare = cancelling_prepare,
    .multiplications = multiplications,
    .detect = detect_linearly,
    .detect_informed = detect_by_cancelling,
};
