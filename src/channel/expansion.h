/* A gain that moves, as a few fixed gains times functions of time. This is a polynomial basis
 * expansion (Borah and Hart, 1999).
 *
 * Within one FFT window every gain is a sum of Doppler lines, and every line is close to a
 * polynomial of low degree. So gain(i) = sum over q of basis[q](i) term[q], where the basis is the
 * polynomials made orthonormal. Basis 0 is 1, and so term 0 is the mean over the window. */
#ifndef CHANNEL_EXPANSION_H
#define CHANNEL_EXPANSION_H

#include "link/propagation.h"

enum { MAX_TERMS = 48 };

typedef struct {
    int terms;                 /* 1 without Doppler */
    int first, instants;       /* those of fading.h that the first symbol's window lies between */
    double *basis[MAX_TERMS];  /* [nfft] */
    double *weight[MAX_TERMS]; /* [instant]: of the gain there in the term */
    double
        missing[MAX_TERMS]; /* the share of the fastest line that the terms up to this one miss */
} expansion;

/* A failure is left in `memory`. */
void expansion_prepare(expansion *e, const link_propagation *propagation, arena *memory);

/* term[q] in the first symbol, of a unit gain that turns by so much from instant to instant. */
void expansion_of_line(const expansion *e, double turns, cplx *term);

#endif
