/* The Gaussians of detect/parts/survivors.h and the filter under them, in lanes. */
#ifndef KERNELS_DETECT_GAUSSIANS_H
#define KERNELS_DETECT_GAUSSIANS_H

#include "kernels/detect/filter.h"

/* One subcarrier's symbols. */
typedef struct {
    int count;
    const float *re, *im;
    float lift; /* without priors */
} lane_symbols;

/* As gaussian. Its estimate and error are the filter's, in the units of x. */
typedef struct {
    vc mean;
    vf variance, lift, log_weight, offset;
} lane_gaussian;

/* As symbols_log_weight. */
vf lanes_log_weight(const vf *cost, int count) PER_ISA(lanes_log_weight);

/* From bias[symbol], which may be NULL unless it `is_informed`. */
lane_gaussian gaussian_fit(const link_modem *modem, lane_symbols symbols, const vf *bias,
                           bool is_informed) PER_ISA(gaussian_fit);

/* As filter_batch, under g[n][t]. `room` holds the batch's y and H. */
void gaussians_filter(filter_lanes *f, batch *b, const lane_gaussian *g, vc *room)
    PER_ISA(gaussians_filter);

#endif
