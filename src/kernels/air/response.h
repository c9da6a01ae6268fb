/* H on a vector of subcarriers, summed straight from the few paths. */
#ifndef KERNELS_AIR_RESPONSE_H
#define KERNELS_AIR_RESPONSE_H

#include "kernels/air/gains.h"

/* Subcarriers a quarter of the FFT apart differ by (-j)^delay on each path. If path i's delay is
 * i modulo 4, one sum over the paths and a four-point DFT give all four. */
bool response_has_quadruples(const link_propagation *propagation) PER_ISA(response_has_quadruples);

/* steering[path]: what each path does to the subcarrier in each lane. */
void response_steer(const link_propagation *propagation, vi subcarrier, vc *steering)
    PER_ISA(response_steer);

/* Some antenna pairs' gains: `count` lists of `paths`, that begin `stride` apart. */
typedef struct {
    const float *re, *im;
    int paths, count, stride;
} pair_gains;

INLINE pair_gains all_pairs(const link_propagation *propagation, path_gains gains) {
    int paths = propagation->profile.count;
    return (pair_gains){lanes_of(gains.re), lanes_of(gains.im), paths,
                        propagation->rx * propagation->tx, paths};
}

/* Fills h[pair]. Unless `quarter` is 0, the three quadruples follow at its multiples. */
void response_sum(const pair_gains *g, const vc *steering, vc *h, int quarter)
    PER_ISA(response_sum);

/* y[r] = H x + deviation y[r], over `count` antennas, for h[r][t] whose rows are `stride` apart. */
INLINE void superpose(const vc *h, int rx, int stride, int count, const vc *x, float deviation,
                      vc *y) {
    vc sent[MAX_TX];
    UNROLL
    for (int t = 0; t < count; t++)
        sent[t] = x[t];
    for (int r = 0; r < rx; r++, h += stride) {
        vc sum = deviation == 0 ? (vc){0} : scale(y[r], splat(deviation));
        UNROLL
        for (int t = 0; t < count; t++)
            sum = add_mul(sum, h[t], sent[t]);
        y[r] = sum;
    }
}

#endif
