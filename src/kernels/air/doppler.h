/* channel/expansion.h, in lanes. */
#ifndef KERNELS_AIR_DOPPLER_H
#define KERNELS_AIR_DOPPLER_H

#include "channel/expansion.h"
#include "kernels/air/gains.h"

typedef struct {
    int terms;                  /* 1 without Doppler */
    vf *basis[MAX_TERMS];       /* [row] */
    path_gains term[MAX_TERMS]; /* of the OFDM symbol in hand */

    expansion exact;
    gain_source source;
    int lines;
    path_gains *line; /* [line]: the frame's draws */
    /* The next two have the lines, then the line of sight, and with shifts then each path. */
    int tones;
    cplx *share; /* [tone][q]: of each in each term, in the first symbol */
    cplx *turn;  /* [symbol][tone]: what it has turned by since */
} doppler_lanes;

void doppler_prepare(doppler_lanes *m, const link_propagation *propagation, arena *memory)
    PER_ISA(doppler_prepare);

void doppler_draw(const doppler_lanes *m, frame_id frame) PER_ISA(doppler_draw);

/* Fills the terms for one of the frame's OFDM symbols. */
void doppler_turn_to(const doppler_lanes *m, int symbol) PER_ISA(doppler_turn_to);

/* Fills term 0 with the gains at the frame's first sample. */
void doppler_at_start(const doppler_lanes *m) PER_ISA(doppler_at_start);

#endif
