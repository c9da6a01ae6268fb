/* channel/oscillator.h, in lanes. */
#ifndef KERNELS_AIR_TURNING_H
#define KERNELS_AIR_TURNING_H

#include "base/random.h"
#include "kernels/air/grid.h"

typedef struct {
    const imlab_link *link;
    vc *turn;   /* [symbol][row]: exp(j phase) over each FFT window */
    vf *steps;  /* of the walk */
    vc *weight; /* [row]: working space */
} turning;

turning turning_prepare(const imlab_link *link, arena *memory) PER_ISA(turning_prepare);

void turning_draw(const turning *s, frame_id frame) PER_ISA(turning_draw);

INLINE const vc *turning_in(const turning *s, int symbol) {
    return s->turn + symbol * grid_rows(s->link);
}

/* The mean over a symbol's FFT window of the turn times weight[row], which is 0 past its end. */
cplx turning_mean(const turning *s, int symbol, const vf *weight) PER_ISA(turning_mean);

#endif
