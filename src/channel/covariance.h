/* How one antenna pair's response is correlated across the band. */
#ifndef CHANNEL_COVARIANCE_H
#define CHANNEL_COVARIANCE_H

#include "link/propagation.h"

/* The covariance of the fading part of the response over the used subcarriers, as U diag(l) U^H,
 * plus `rest` times the identity in all other directions. */
typedef struct {
    int rank;
    cplx *basis;        /* U: [used][rank] */
    double *eigenvalue; /* l: [rank] */
    double rest;
} covariance;

/* For paths that share this power. Without any, it is all in `rest`. */
bool covariance_decompose(covariance *c, const link_grid *grid, const delay_profile *p,
                          double power, cancel_flag cancel, arena *memory, imlab_error *error);

/* E[H(k) H*(other)] of two used subcarriers. */
cplx covariance_entry(const covariance *c, int k, int other);

/* E[H(k) H*(k + distance)], for a channel without a line of sight. */
cplx covariance_between(const link_propagation *propagation, int distance);

/* The sum of exp(2 pi j turns k) over the used subcarriers, with k counted from their middle. */
double band_sum(const link_grid *grid, double turns);

#endif
