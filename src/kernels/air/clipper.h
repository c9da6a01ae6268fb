/* channel/amplifier.h, in lanes. */
#ifndef KERNELS_AIR_CLIPPER_H
#define KERNELS_AIR_CLIPPER_H

#include "kernels/air/grid.h"

typedef struct {
    const imlab_link *link;
    transform fine;
    vi *is_used; /* [row] */
    float level[MAX_TX], gain;
} clipper;

/* Close it after a failure too. */
bool clipper_open(clipper *c, const imlab_link *link, arena *memory, imlab_error *error)
    PER_ISA(clipper_open);

static inline void clipper_close(const clipper *c) {
    transform_close(&c->fine);
}

/* Replaces the used subcarriers of x[row][t] by all that the amplifiers make of them in the band.
 */
void clipper_run(const clipper *c, vc *x) PER_ISA(clipper_run);

#endif
