/* Probabilities in lanes, as weights against the best hypothesis. */
#ifndef KERNELS_LANES_WEIGHTS_H
#define KERNELS_LANES_WEIGHTS_H

#include "code/code.h"
#include "kernels/lanes/functions.h"

/* Hypotheses this many nats behind the best get no weight. That leaves LLRs right up to
 * TRUSTED_LLR. */
enum { CUTOFF = 24 };

/* exp(x) for x <= 0. */
INLINE vf weight_within(vf x, float cutoff) {
    return where(x > -cutoff, exponential(x));
}

INLINE vf weight_of(vf x) {
    return weight_within(x, CUTOFF);
}

/* The cut is made in each lane, so skipping a vector that has no weight changes no result. */
INLINE bool has_weight_within(vf x, float cutoff) {
    return any_above(x, splat(-cutoff));
}

INLINE bool has_weight(vf x) {
    return has_weight_within(x, CUTOFF);
}

INLINE vf saturate(vf llr) {
    return limited(llr, splat(LLR_LIMIT));
}

INLINE vf whole_log_odds(const vf weight[2]) {
    return logarithm((weight[0] + 1e-20F) / (weight[1] + 1e-20F));
}

INLINE vf log_odds(const vf weight[2]) {
    return saturate(whole_log_odds(weight));
}

/* Adds a weight to odds[bit][value] for each of the `width` bits of a field. */
INLINE void add_to_odds(vf *odds, int width, uint64_t field, vf weight) {
    for (int bit = 0; bit < width; bit++)
        odds[2 * bit + (int)((field >> (width - 1 - bit)) & 1)] += weight;
}

/* odds[value] of one bit of a label, from weight[label]. */
INLINE void sum_by_bit(const vf *weight, int width, int bit, vf odds[2]) {
    const int flip = 1 << (width - 1 - bit);
    vf zero = weight[0], one = weight[flip];
    for (int label = (1 + flip) & ~flip; label < 1 << width; label = (label + 1 + flip) & ~flip) {
        zero += weight[label];
        one += weight[label + flip];
    }
    odds[0] = zero;
    odds[1] = one;
}

/* odds[bit][2] as probabilities, from weight[label]. Returns the total weight. */
static inline vf odds_of_labels(const vf *weight, int width, vf *odds) {
    for (int bit = 0; bit < width; bit++)
        sum_by_bit(weight, width, bit, odds + 2 * bit);
    vf total = odds[0] + odds[1] + 1e-30F, share = 1 / total;
    for (int i = 0; i < 2 * width; i++)
        odds[i] *= share;
    return total;
}

/* Keeps the least distance so far, and the candidate that has it. */
INLINE void offer(vf *best, vu *labels, vf distance, vu candidate) {
    *labels = if_below(distance, *best, candidate, *labels);
    *best = smaller(distance, *best);
}

#endif
