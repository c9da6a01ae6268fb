/* receiver/whitening.h, in lanes. */
#ifndef KERNELS_AIR_WHITENING_H
#define KERNELS_AIR_WHITENING_H

#include "kernels/lanes/lanes.h"
#include "receiver/whitening.h"

INLINE void shrink_along(const vc *a, vf beta, int rx, vc *v, int stride) {
    vc along = {0};
    for (int r = 0; r < rx; r++)
        along = add_conj_mul(along, a[r], v[r * stride]);
    along = scale(along, beta);
    for (int r = 0; r < rx; r++)
        v[r * stride] = sub_mul(v[r * stride], along, a[r]);
}

static inline void whiten_lanes(const link_receiver *receiver, const whitening *w, vc *y, vc *h) {
    const int rx = w->rows, tx = receiver->tx;
    for (int t = 0; t < tx; t++) {
        vc a[MAX_H_ROWS];
        vf power = {0};
        for (int r = 0; r < rx; r++)
            power = add_squared(power, a[r] = h[r * tx + t]);
        const vf weight = splat((float)w->weight[t]), q = root(fused(weight, power, splat(1)));
        const vf beta = weight / fused(q, q, q), inverse = 1 / q;
        shrink_along(a, beta, rx, y, 1);
        for (int column = 0; column < tx; column++)
            if (column != t)
                shrink_along(a, beta, rx, h + column, tx);
        for (int r = 0; r < rx; r++) /* the same, without the cancellation */
            h[r * tx + t] = scale(a[r], inverse);
    }
    const vf gain = splat((float)w->gain);
    for (int r = 0; r < rx; r++)
        y[r] = scale(y[r], gain);
    for (int i = 0; i < rx * tx; i++)
        h[i] = scale(h[i], gain);
}

#endif
