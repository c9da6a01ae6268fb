/* channel/oscillator.h, in lanes: to the samples, times the carrier, and back. */
#ifndef KERNELS_AIR_OSCILLATOR_H
#define KERNELS_AIR_OSCILLATOR_H

#include "base/random.h"
#include "kernels/air/rows.h"

typedef struct {
    const link_radio *radio;
    vc *turn;   /* [symbol][row]: exp(j phase) over each FFT window */
    vf *steps;  /* of the walk */
    vc *weight; /* [row]: working space */
} oscillator_lanes;

oscillator_lanes oscillator_lanes_prepare(const link_radio *radio, arena *memory)
    PER_ISA(oscillator_lanes_prepare);

void oscillator_lanes_draw(const oscillator_lanes *s, frame_id frame)
    PER_ISA(oscillator_lanes_draw);

INLINE const vc *oscillator_lanes_in(const oscillator_lanes *s, int symbol) {
    return s->turn + symbol * symbol_rows(s->radio->grid);
}

/* The mean over a symbol's FFT window of the turn times weight[row], which is 0 past its end. */
cplx oscillator_lanes_mean(const oscillator_lanes *s, int symbol, const vf *weight)
    PER_ISA(oscillator_lanes_mean);

#endif
