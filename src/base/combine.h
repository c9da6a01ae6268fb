/* Weighted sums of complex signals, at the width of the processor's vectors. */
#ifndef BASE_COMBINE_H
#define BASE_COMBINE_H

#include "base/common.h"

/* out[i] += weights[j] signals[j][i], for each j in turn. It rounds as that plain loop does. */
void combine(cplx *out, int length, const cplx *const *signals, const cplx *weights, int count);

#endif
