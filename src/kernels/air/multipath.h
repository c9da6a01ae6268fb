/* One OFDM symbol from the transmit antennas' subcarriers to the receive antennas', without noise.
 * Hx stays on the subcarriers. Only what makes them interfere takes the way through time. */
#ifndef KERNELS_AIR_MULTIPATH_H
#define KERNELS_AIR_MULTIPATH_H

#include "kernels/air/intersymbol.h"
#include "kernels/air/oscillator.h"
#include "kernels/air/pilots.h"

typedef struct {
    const link_propagation *propagation;
    const link_radio *radio;
    cancel_flag cancel;
    transform transform;
    band band;
    doppler_lanes doppler;
    intersymbol_lanes intersymbol; /* all zero if the prefix is long enough */
    oscillator_lanes oscillator;   /* all zero without an oscillator */
    pilot_table pilots;            /* all zero where the training goes the way of the data */
    path_gains turned;             /* the mean of the turned gains */
    vc *h;                         /* [row][r][t]: the frame's, if the channel stands still */
    cplx *exact;                   /* [k][r][t]: for a response that fading.c has to make */
    vc *term;    /* [row][r]: what one term of a moving channel makes of the symbol */
    vc *samples; /* [r][row] */
} multipath_lanes;

/* It must then stay in its place. Close it after a failure too. */
bool multipath_lanes_open(multipath_lanes *p, const link_propagation *propagation,
                          const link_radio *radio, cancel_flag cancel, arena *memory,
                          imlab_error *error) PER_ISA(multipath_lanes_open);

static inline void multipath_lanes_close(const multipath_lanes *p) {
    transform_close(&p->transform);
}

/* Tells it the pilots of a link with training, whose rows are tx apart. */
void multipath_lanes_expect(multipath_lanes *p, const vc *pilots, arena *memory)
    PER_ISA(multipath_lanes_expect);

void multipath_lanes_draw(multipath_lanes *p, frame_id frame) PER_ISA(multipath_lanes_draw);

/* Fills y[row][r] from x[row][t], which follows the grid of the symbol before. It returns the
 * symbol's H[row][r][t], for which it needs `room` if that moves. */
const vc *multipath_lanes_send(multipath_lanes *p, int symbol, senders from, const vc *x, vc *y,
                               vc *room) PER_ISA(multipath_lanes_send);

/* That H alone. */
const vc *multipath_lanes_response(const multipath_lanes *p, int symbol, vc *room)
    PER_ISA(multipath_lanes_response);

/* Fills h[row][r][t] as it is at the frame's first sample. */
void multipath_lanes_first_response(const multipath_lanes *p, vc *h)
    PER_ISA(multipath_lanes_first_response);

#endif
