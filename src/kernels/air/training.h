/* estimate/estimator.h, in lanes. */
#ifndef KERNELS_AIR_TRAINING_H
#define KERNELS_AIR_TRAINING_H

#include "kernels/air/lmmse.h"

typedef struct {
    const estimator *exact;
    vc *unchirp;       /* [t][row]: 1 over the pilot, and 0 where there is none */
    vc *estimates;     /* [opening or closing][t][row][r] */
    lmmse_lanes lmmse; /* all zero for another kind */
} training;

training training_prepare(const estimator *exact, arena *memory) PER_ISA(training_prepare);

/* Estimates antenna t's H from y[row][r] of its opening or its closing training. */
void training_learn(const training *s, int t, bool is_closing, training_conditions given,
                    const vc *y) PER_ISA(training_learn);

/* Fills h[row][r][t] for one of the frame's OFDM symbols. */
void training_recall(const training *s, int symbol, vc *h) PER_ISA(training_recall);

#endif
