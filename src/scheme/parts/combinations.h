/* Soft output for combinatorial mapping: sums over all legal patterns, without listing them. */
#ifndef SCHEME_PARTS_COMBINATIONS_H
#define SCHEME_PARTS_COMBINATIONS_H

#include "base/logsum.h"
#include "link/mapping.h"

typedef struct combinations combinations;

/* Working space, or NULL where listing the patterns is quicker. */
combinations *combinations_prepare(const mapping *m, arena *memory);

/* A pattern has the weight exp(sum of lambda[n] over it). This adds all of them, to a common
 * factor, to index[p1], most significant bit first, and to carrier[k][n]: symbol k lies on
 * subcarrier n. */
void combinations_weigh(combinations *c, const double *lambda, bit_odds *index, logsum *carrier);

#endif
