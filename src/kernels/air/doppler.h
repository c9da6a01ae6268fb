/* A channel that moves, as a few fixed channels times functions of time. This is a polynomial basis
 * expansion (Borah and Hart, 1999).
 *
 * Within one FFT window every gain is a sum of Doppler lines, and every line is close to a
 * polynomial of low degree. So gain(i) = sum over q of basis[q](i) term[q], where the basis is the
 * polynomials made orthonormal. Basis 0 is 1, and so term 0 is the mean that the receiver knows. */
#ifndef KERNELS_AIR_DOPPLER_H
#define KERNELS_AIR_DOPPLER_H

#include "kernels/air/gains.h"

enum { MAX_TERMS = 24 };

typedef struct {
    int terms;                  /* 1 without Doppler */
    vf *basis[MAX_TERMS];       /* [row] */
    path_gains term[MAX_TERMS]; /* of the OFDM symbol in hand */

    gain_source source;
    int lines;
    path_gains *line; /* [line]: the frame's draws. The next two also have the line of sight. */
    cplx *share;      /* [line][q]: of each line in each term, in the first symbol */
    cplx *turn;       /* [symbol][line]: what it has turned by since */
} doppler_lanes;

void doppler_prepare(doppler_lanes *m, const link_propagation *propagation, arena *memory)
    PER_ISA(doppler_prepare);

void doppler_draw(const doppler_lanes *m, frame_id frame) PER_ISA(doppler_draw);

/* Fills the terms for one of the frame's OFDM symbols. */
void doppler_turn_to(const doppler_lanes *m, int symbol) PER_ISA(doppler_turn_to);

/* Fills term 0 with the gains at the frame's first sample. */
void doppler_at_start(const doppler_lanes *m) PER_ISA(doppler_at_start);

#endif
