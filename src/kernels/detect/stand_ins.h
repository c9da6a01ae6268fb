/* The Gaussians of detect/parts/survivors.h and the filter under them, in lanes. */
#ifndef KERNELS_DETECT_STAND_INS_H
#define KERNELS_DETECT_STAND_INS_H

#include "kernels/detect/filter.h"

/* One subcarrier's letters. */
typedef struct {
    int count;
    const float *re, *im;
    float lift; /* without priors */
} lane_letters;

/* As stand_in. Its estimate and error are the filter's, in the units of x. */
typedef struct {
    vc mean;
    vf variance, lift, log_weight, offset;
} lane_stand_in;

/* As letters_log_weight. */
vf lanes_log_weight(const vf *cost, int count) PER_ISA(lanes_log_weight);

/* From bias[letter], which may be NULL unless it `is_informed`. */
lane_stand_in stand_in_fit(const imlab_link *link, lane_letters letters, const vf *bias,
                           bool is_informed) PER_ISA(stand_in_fit);

/* As filter_batch, under g[n][t]. `room` holds the batch's y and H. */
void stand_ins_filter(filter_lanes *f, batch *b, const lane_stand_in *g, vc *room)
    PER_ISA(stand_ins_filter);

#endif
