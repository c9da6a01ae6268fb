/* The soft cancelling of detect/parts/canceller.h, in lanes. */
#ifndef KERNELS_DETECT_CANCELLER_H
#define KERNELS_DETECT_CANCELLER_H

#include "kernels/detect/filter.h"
#include "kernels/detect/posteriors.h"
#include "kernels/detect/roles.h"

typedef struct {
    vc mean;
    vf variance;
} lane_moments;

typedef struct {
    const link_receiver *receiver;
    filter_lanes *filter;
    posterior_lanes *symbols;
    path_lanes *paths;
    role_lanes *roles; /* or NULL */
    int width;
    vf *chance;             /* [n][width], of one stream's symbols */
    lane_moments *expected; /* [t][n], by the priors */
    vf *scale;              /* [n][t]: g */
    vc *y, *h;              /* with the means taken off, and the columns scaled */
} canceller_lanes;

/* NULL if memory fails. */
canceller_lanes *canceller_lanes_open(const detector_setup *setup, arena *memory)
    PER_ISA(canceller_lanes_open);

/* Fills m[n] from `chance`. */
void canceller_lanes_moments(const canceller_lanes *c, lane_moments *m)
    PER_ISA(canceller_lanes_moments);

/* Fills `expected`, and gives `roles` the priors of all streams. */
void canceller_lanes_expect(const canceller_lanes *c, const batch *b)
    PER_ISA(canceller_lanes_expect);

/* Filters the batch under m[t][n]. */
void canceller_lanes_filter(const canceller_lanes *c, batch *b, const lane_moments *m)
    PER_ISA(canceller_lanes_filter);

#endif
