/* An equalizer's linear filter in time that grows with the subcarriers, and not with their cube.
 * Each lane has one OFDM symbol, in double precision. */
#ifndef KERNELS_EQUALIZE_FILTER_H
#define KERNELS_EQUALIZE_FILTER_H

#include "equalize/equalizer.h"
#include "kernels/equalize/normal.h"

typedef struct {
    const equalizer *equalizer;
    normal_lanes normal;
    symbol_lanes symbols[MAX_SYMBOLS / DOUBLES];
    banded system;
    vz *room;
    vd *scale, *least, *left; /* sqrt(p / n0), 1 over the system's diagonal, and the answer */
    vz *solution, *direction, *product, *scaled;
    int most_kept;                  /* steps whose vectors are kept: */
    vz *residuals, *preconditioned; /* [step][k][t] */
    vd *sizes;                      /* [step]: their products */
} symbol_filter;

/* It must then stay in its place. Close it after a failure too. */
bool symbol_filter_open(symbol_filter *f, const equalizer *e, arena *memory, imlab_error *error)
    PER_ISA(symbol_filter_open);

static inline void symbol_filter_close(const symbol_filter *f) {
    fft_lanes_close(&f->normal.fft);
}

/* Once the observation has its belief, this keeps the terms that the noise lets matter. */
void symbol_filter_choose_terms(symbol_filter *f) PER_ISA(symbol_filter_choose_terms);

/* Once it has those terms and y. */
void symbol_filter_load(const symbol_filter *f) PER_ISA(symbol_filter_load);

/* As `filter` in equalizer_steps. */
void symbol_filter_run(const symbol_filter *f, gaussians prior, double *left)
    PER_ISA(symbol_filter_run);

#endif
