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
} observation;

/* Fills the evidence from one antenna's o[n] in a batch, and chooses its subblock. */
void choose_from(const detector_setup *s, const batch *b, const observation *o, const evidence *v,
                 choice *c) PER_ISA(choose_from);

#endif
