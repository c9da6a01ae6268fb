/* From bits to symbols, in lanes. */
#ifndef KERNELS_AIR_MAPPER_H
#define KERNELS_AIR_MAPPER_H

#include "kernels/lanes/fields.h"
#include "kernels/lanes/symbols.h"

/* bits[words] to x[n][t] */
void map_batch(const link_modem *modem, const alphabet *points, const vu *bits, vc *x)
    PER_ISA(map_batch);

/* With SCHEME_TRELLIS, a word in each lane to x[n][antenna], whose rows are `stride` apart. */
void map_word(const link_modem *modem, wide word, vc *x, int stride) PER_ISA(map_word);

#endif
