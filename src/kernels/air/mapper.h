/* From bits to symbols, in lanes, for schemes with SCHEME_PATTERNS. */
#ifndef KERNELS_AIR_MAPPER_H
#define KERNELS_AIR_MAPPER_H

#include "kernels/lanes/symbols.h"

/* bits[words] to x[n][t] */
void map_batch(const imlab_link *link, const alphabet *points, const vu *bits, vc *x)
    PER_ISA(map_batch);

#endif
