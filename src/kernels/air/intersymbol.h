/* What a short prefix does to the start of the FFT window. There a late path brings the end of the
 * symbol before, in the place of the end of this one. */
#ifndef KERNELS_AIR_INTERSYMBOL_H
#define KERNELS_AIR_INTERSYMBOL_H

#include "kernels/air/band.h"
#include "kernels/air/doppler.h"

typedef struct {
    const band *band;
    const doppler_lanes *doppler;
    const transform *transform;
    vc *delay; /* [row]: moves the symbol before to where this one's prefix would continue it */
    float *re, *im; /* the difference between the two in time, twice over */
} intersymbol_lanes;

intersymbol_lanes intersymbol_prepare(const band *b, const doppler_lanes *m, const transform *t,
                                      arena *memory) PER_ISA(intersymbol_prepare);

/* Adds to samples[r][row], which are scaled as the transform makes them. `before` and `now` are the
 * two symbols' grids [row][t]. */
void intersymbol_add(const intersymbol_lanes *e, const vc *before, const vc *now, vc *samples)
    PER_ISA(intersymbol_add);

#endif
