/* scheme/parts/slots.h in lanes, for one subcarrier of a scheme that sends each word twice. */
#ifndef KERNELS_AIR_SLOTS_H
#define KERNELS_AIR_SLOTS_H

#include "kernels/lanes/lanes.h"
#include "scheme/scheme.h"

/* What the antennas send in the second slot, after x[t] in the first. */
INLINE void slots_repeat(const link_modem *modem, const vc *x, vc *again) {
    for (int t = 0; t < modem->tx; t++) {
        repetition sent = modem->scheme->second_slot[t];
        again[t] = scale(conjugate(x[sent.stream]), splat((float)sent.sign));
    }
}

/* y[slot][r] */
INLINE void slots_fold_y(const link_receiver *receiver, vc *y) {
    for (int r = receiver->rx; r < receiver->h_rows; r++)
        y[r] = conjugate(y[r]);
}

/* Fills the second half of h[slot][r][t] from the channel[r][t] of that slot. */
INLINE void slots_fold_h(const link_receiver *receiver, const vc *channel, vc *h) {
    for (int t = 0; t < receiver->tx; t++) {
        repetition sent = receiver->modem->scheme->second_slot[t];
        for (int r = 0; r < receiver->rx; r++)
            h[(receiver->rx + r) * receiver->tx + sent.stream] =
                scale(conjugate(channel[r * receiver->tx + t]), splat((float)sent.sign));
    }
}

#endif
