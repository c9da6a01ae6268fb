/* One OFDM symbol from the transmit antennas' subcarriers to the receive antennas', without noise.
 * Hx stays on the subcarriers. Only what makes them interfere takes the way through time. */
#ifndef KERNELS_AIR_PROPAGATION_H
#define KERNELS_AIR_PROPAGATION_H

#include "kernels/air/echoes.h"
#include "kernels/air/pilots.h"
#include "kernels/air/turning.h"

typedef struct {
    const imlab_link *link;
    cancel_flag cancel;
    transform transform;
    band band;
    motion motion;
    echoes echoes;      /* all zero if the prefix is long enough */
    turning turning;    /* all zero without an oscillator */
    pilot_table pilots; /* all zero where the training goes the way of the data */
    path_gains turned;  /* the mean of the turned gains */
    vc *h;              /* [row][r][t]: the frame's, if the channel stands still */
    cplx *exact;        /* [k][r][t]: for a response that fading.c has to make */
    vc *term;           /* [row][r]: what one term of a moving channel makes of the symbol */
    vc *samples;        /* [r][row] */
} propagation;

/* It must then stay in its place. Close it after a failure too. */
bool propagation_open(propagation *p, const imlab_link *link, cancel_flag cancel, arena *memory,
                      imlab_error *error) PER_ISA(propagation_open);

static inline void propagation_close(const propagation *p) {
    transform_close(&p->transform);
}

/* Tells it the pilots of a link with training, whose rows are tx apart. */
void propagation_expect(propagation *p, const vc *pilots, arena *memory)
    PER_ISA(propagation_expect);

void propagation_draw(propagation *p, frame_id frame) PER_ISA(propagation_draw);

/* Fills y[row][r] from x[row][t], which follows the grid of the symbol before. Unless `room` is
 * NULL it returns the symbol's H[row][r][t], which it may have put there. */
const vc *propagation_send(propagation *p, int symbol, senders from, const vc *x, vc *y, vc *room)
    PER_ISA(propagation_send);

#endif
