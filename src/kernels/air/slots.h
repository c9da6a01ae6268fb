/* scheme/parts/slots.h in lanes, for one subcarrier of a scheme that sends each word twice. */
#ifndef KERNELS_AIR_SLOTS_H
#define KERNELS_AIR_SLOTS_H

#include "kernels/lanes/lanes.h"
#include "scheme/scheme.h"

/* What the antennas send in the second slot, after x[t] in the first. */
INLINE void slots_repeat(const imlab_link *link, const vc *x, vc *again) {
    for (int t = 0; t < link->tx; t++) {
        repetition sent = link->modem.scheme->second_slot[t];
        again[t] = scale(conjugate(x[sent.stream]), splat((float)sent.sign));
    }
}

/* y[slot][r] */
INLINE void slots_fold_y(const imlab_link *link, vc *y) {
    for (int r = link->rx; r < link->receiver.h_rows; r++)
        y[r] = conjugate(y[r]);
}

/* Fills the second half of h[slot][r][t] from the channel[r][t] of that slot. */
INLINE void slots_fold_h(const imlab_link *link, const vc *channel, vc *h) {
    for (int t = 0; t < link->tx; t++) {
        repetition sent = link->modem.scheme->second_slot[t];
        for (int r = 0; r < link->rx; r++)
            h[(link->rx + r) * link->tx + sent.stream] =
                scale(conjugate(channel[r * link->tx + t]), splat((float)sent.sign));
    }
}

#endif
