/* H^H H and H^H y of equalize/observation.h, for one OFDM symbol in each lane. Vectors are [k][t]
 * over all nfft subcarriers. The exact product goes through time, a term at a time. A band of H
 * gives a band matrix that is close to it. */
#ifndef KERNELS_EQUALIZE_NORMAL_H
#define KERNELS_EQUALIZE_NORMAL_H

#include "equalize/observation.h"
#include "kernels/equalize/banded.h"
#include "kernels/equalize/fft.h"

/* What all symbols share. */
typedef struct {
    const observation *observation;
    int terms; /* in use */
    int centre,
        reach; /* a subcarrier's column of the band runs from centre - reach to centre + reach */
    int size, width; /* of the band matrix */
    fft_lanes fft;
    cplx *basis;        /* [q][place in time] */
    vz *samples, *term; /* [nfft] */
    vz *columns;        /* [2 reach + 1][t][row][r]: the latest ones of the band */
} normal_lanes;

/* What is kept of DOUBLES symbols. */
typedef struct {
    vz *h;       /* [q][r][k][t] */
    vd *weight;  /* [k], and 0 on an unused one */
    vz *matched; /* H^H y */
    banded gram;
} symbol_lanes;

/* Close it after a failure too. */
bool normal_open(normal_lanes *n, const observation *o, arena *memory, imlab_error *error)
    PER_ISA(normal_open);

symbol_lanes normal_take_symbols(const normal_lanes *n, arena *memory) PER_ISA(normal_take_symbols);

/* Takes `count` of the observation's symbols, from number `first` on. */
void normal_load(const normal_lanes *n, int first, int count, const symbol_lanes *s)
    PER_ISA(normal_load);

/* out = H^H H x */
void normal_multiply(const normal_lanes *n, const symbol_lanes *s, const vz *x, vz *out)
    PER_ISA(normal_multiply);

#endif
