/* estimate/lmmse.c, in lanes. */
#ifndef KERNELS_AIR_LMMSE_H
#define KERNELS_AIR_LMMSE_H

#include "estimate/lmmse.h"
#include "kernels/air/rows.h"

typedef struct {
    const estimator *exact;
    vc *direct;     /* [row] */
    vc *basis;      /* [row][rank]: U */
    float *re, *im; /* [r][rank]: the components of one estimate */
} lmmse_lanes;

lmmse_lanes lmmse_lanes_prepare(const estimator *exact, arena *memory) PER_ISA(lmmse_lanes_prepare);

/* On antenna t's h[row][r]. */
void lmmse_lanes_refine(const lmmse_lanes *s, training_conditions given, int t, vc *h)
    PER_ISA(lmmse_lanes_refine);

#endif
