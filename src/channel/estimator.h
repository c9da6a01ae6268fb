/* Channel estimation from training symbols. */
#ifndef CHANNEL_ESTIMATOR_H
#define CHANNEL_ESTIMATOR_H

#include "link/link.h"

typedef struct {
    const imlab_link *link;
    cplx *chirp; /* [used] */
    /* For LMMSE: the eigenvectors and eigenvalues of the response's covariance across frequency. */
    int rank;
    cplx *basis;        /* [used][rank] */
    double *eigenvalue; /* [rank] */
    cplx *direct;       /* [used]: the response of the line-of-sight path */
} estimator;

bool estimator_prepare(estimator *e, const imlab_link *link, arena *memory, imlab_error *error);

/* What antenna t sends on the used subcarriers of a training symbol: row t of a DFT matrix across
 * the symbols, which makes the antennas orthogonal, at the mean power of the data. */
void estimator_pilots(const estimator *e, int t, int symbol, cplx *pilots);

/* csi[k][r][t] from spectrum[r][symbol][k], whose first symbols are the training. */
void estimator_run(const estimator *e, const cplx *spectrum, double n0, cplx *csi);

#endif
