/* estimate/estimator.h, in lanes. */
#ifndef KERNELS_AIR_TRAINING_H
#define KERNELS_AIR_TRAINING_H

#include "estimate/estimator.h"
#include "kernels/air/rows.h"

typedef struct {
    const estimator *exact;
    vc *unchirp;    /* [t][row]: 1 over the pilot, and 0 where there is none */
    vc *direct;     /* [row]: as the estimator's */
    vc *basis;      /* [row][rank]: U */
    float *re, *im; /* [r][rank]: the components of one estimate */
    vc *estimates;  /* [opening or closing][t][row][r] */
} training;

training training_prepare(const estimator *exact, arena *memory) PER_ISA(training_prepare);

/* Writes the pilots into the rows sent[symbol][row][t] of a whole frame. They are as radiated,
 * since no amplifier clips them. */
void training_place_pilots(const training *s, vc *sent) PER_ISA(training_place_pilots);

/* Estimates antenna t's H from y[row][r] of its opening or its closing training. */
void training_learn(const training *s, int t, bool is_closing, double n0, const vc *y)
    PER_ISA(training_learn);

/* Fills h[row][r][t] for one of the frame's OFDM symbols. */
void training_recall(const training *s, int symbol, vc *h) PER_ISA(training_recall);

#endif
