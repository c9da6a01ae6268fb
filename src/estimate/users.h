/* A user's estimator, which gets a whole frame's received grid. */
#ifndef ESTIMATE_USERS_H
#define ESTIMATE_USERS_H

#include "estimate/estimator.h"

extern const estimator_kind users_estimator;

/* Fills pilots[s][k][t] over the used subcarriers. */
void users_list_pilots(const link_radio *radio, cplx *pilots);

/* Fills y[s][k][r] likewise, from spectrum[r][symbol][k]. */
void users_list_received(const link_receiver *receiver, const cplx *spectrum, cplx *y);

/* Fills csi[symbol][k][r][t], and errors[symbol][k] with what its error adds to the noise. */
bool users_estimate(const estimator *e, const cplx *spectrum, double n0, cplx *csi, double *errors,
                    imlab_error *error);

#endif
