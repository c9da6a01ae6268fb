/* mmse (Basar, 2016, Section IV-A): after the MMSE filter, the subblock that is nearest to its
 * output. That metric is a sum over subcarriers, so it needs no search. With priors it cancels
 * softly. */
#include "detect/complexity.h"
#include "detect/parts/canceller.h"

/* With index bits, Table IV has one for each word. */
static double multiplications(const detector_sizes *s) {
    return multiplications_of_filter(s, s->has_index_bits) +
           (s->has_index_bits ? s->t * s->r + s->words : multiplications_of_slicing(s));
}

const detector_kind mmse_detector = {
    .entry = {"mmse", "MMSE filter, then the likeliest subblock"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = BEST_SYMBOL,
    .prepare = cancelling_prepare,
    .multiplications = multiplications,
    .detect = detect_linearly,
    .detect_informed = detect_by_cancelling,
};
