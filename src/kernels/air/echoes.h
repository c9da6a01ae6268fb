/* What a short prefix does to the start of the FFT window. There a late path brings the end of the
 * symbol before, in the place of the end of this one. */
#ifndef KERNELS_AIR_ECHOES_H
#define KERNELS_AIR_ECHOES_H

#include "kernels/air/band.h"
#include "kernels/air/motion.h"

typedef struct {
    const band *band;
    const motion *motion;
    const transform *transform;
    vc *delay; /* [row]: moves the symbol before to where this one's prefix would continue it */
    float *re, *im; /* the difference between the two in time, twice over */
} echoes;

echoes echoes_prepare(const band *b, const motion *m, const transform *t, arena *memory)
    PER_ISA(echoes_prepare);

/* Adds to samples[r][row], which are scaled as the transform makes them. `before` and `now` are the
 * two symbols' grids [row][t]. */
void echoes_add(const echoes *e, const vc *before, const vc *now, vc *samples) PER_ISA(echoes_add);

#endif
