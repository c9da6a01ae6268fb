/* The evidence in one filtered subcarrier, in lanes.
 *
 * Against an empty subcarrier, symbol s has the log-likelihood l(s) = 2 Re(u s*) - w |s|^2, where
 * u = estimate Q/C and w = Q^2/C. For rectangular QAM that is a sum over the two axes. */
#ifndef KERNELS_DETECT_LIKELIHOOD_H
#define KERNELS_DETECT_LIKELIHOOD_H

#include "kernels/detect/patterns.h"

typedef struct {
    vc u;
    vf w;
} scalar_observation;

/* o[n] of a link with one transmit antenna, by maximum-ratio combining. */
INLINE void combine_subcarriers(const link_receiver *receiver, const batch *b,
                                scalar_observation *o) {
    const vf precision = splat(1 / b->n0);
    for (int n = 0, at = 0; n < receiver->n; n++) {
        scalar_observation sum = {0};
        for (int r = 0; r < receiver->h_rows; r++, at++)
            sum = (scalar_observation){add_conj_mul(sum.u, b->h[at], b->y[at]),
                                       sum.w + squared(b->h[at])};
        o[n] = (scalar_observation){scale(sum.u, precision), sum.w * precision};
    }
}

/* Fills the evidence from one antenna's o[n], with the best symbols' likelihoods as the scores. */
void weigh_labels(const detector_setup *s, const scalar_observation *o, const evidence *v)
    PER_ISA(weigh_labels);

/* Fills the evidence from one antenna's o[n] in a batch, and chooses its subblock. */
void choose_from(const detector_setup *s, const batch *b, const scalar_observation *o,
                 const evidence *v, choice *c) PER_ISA(choose_from);

#endif
