/* Estimates from pilots among the data, in lanes. */
#ifndef KERNELS_AIR_COMB_H
#define KERNELS_AIR_COMB_H

#include "kernels/air/lines.h"
#include "kernels/air/wiener.h"

typedef struct {
    const link_receiver *receiver;
    vc *inverse; /* [pilot symbol][row]: 1 over the pilot, and 0 where there is none */
    vc *raw;     /* [pilot symbol][row][r]: least squares, for all antennas' pilots */
    /* One of these is all zero: */
    lines_lanes lines;
    wiener_lanes wiener;
    bool is_steady; /* all symbols have the same estimate */
} comb_lanes;

comb_lanes comb_prepare(const estimator *exact, arena *memory) PER_ISA(comb_prepare);

static inline void comb_tune(const comb_lanes *s, training_conditions given) {
    if (s->wiener.exact)
        wiener_lanes_tune(&s->wiener, given);
}

/* Takes y[row][r] of each symbol with pilots in turn. */
void comb_learn(const comb_lanes *s, int symbol, const vc *y) PER_ISA(comb_learn);

/* After the last, fills any symbol's h[row][r][t]. */
static inline void comb_recall(const comb_lanes *s, int symbol, vc *h) {
    if (s->wiener.exact)
        wiener_lanes_recall(&s->wiener, symbol, h);
    else
        lines_lanes_recall(&s->lines, s->raw, symbol, h);
}

#endif
