/* estimate/wiener.h, in lanes. Up to the last step, these hold components and not subcarriers. */
#ifndef KERNELS_AIR_WIENER_H
#define KERNELS_AIR_WIENER_H

#include "estimate/wiener.h"
#include "kernels/air/rows.h"

typedef struct {
    const estimator *exact;
    int vectors;         /* that hold `rank` values, or an antenna's components */
    vc *pilots[MAX_TX];  /* [pilot][vector] */
    vc *mixture[MAX_TX]; /* [component][vector] */
    vf *gain;            /* [mode][t][vector] */
    vc *basis;           /* [row][rank]: U */
    vc *direct;          /* [row] */
    vc *mean;            /* [row][r]: on the pilots, or NULL where H has none */
    vc *in_mode;         /* [row][r]: the pilots along one mode */
    vc *seen;            /* [vector] */
    vc *coefficients;    /* [mode][r][t][vector] */
    vf *re, *im;         /* [r][t][vector]: those of one symbol */
} wiener_lanes;

wiener_lanes wiener_lanes_prepare(const estimator *exact, arena *memory)
    PER_ISA(wiener_lanes_prepare);

/* Before the first frame at an SNR. */
void wiener_lanes_tune(const wiener_lanes *s, training_conditions given) PER_ISA(wiener_lanes_tune);

/* From a frame's raw[pilot symbol][row][r], ... */
void wiener_lanes_learn(const wiener_lanes *s, const vc *raw) PER_ISA(wiener_lanes_learn);

/* ... to any of its symbols' h[row][r][t]. */
void wiener_lanes_recall(const wiener_lanes *s, int symbol, vc *h) PER_ISA(wiener_lanes_recall);

#endif
