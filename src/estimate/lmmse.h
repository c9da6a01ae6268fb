/* What the vector form of LMMSE shares with the scalar one. */
#ifndef ESTIMATE_LMMSE_H
#define ESTIMATE_LMMSE_H

#include "estimate/estimator.h"

extern const estimator_kind lmmse_estimator;

/* [used]: the response of the line-of-sight path. */
static inline const cplx *lmmse_direct(const estimator *e) {
    return e->own;
}

/* The Wiener weight of antenna t's estimate along eigenvector i, or with i = rank in each other
 * direction. */
double lmmse_weight(const estimator *e, training_conditions given, int t, int i);

#endif
