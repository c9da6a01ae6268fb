/* One level of k-best's search on rectangular QAM, which tries only the points that can be kept. */
#ifndef KERNELS_DETECT_NEAREST_H
#define KERNELS_DETECT_NEAREST_H

#include "kernels/detect/kernel.h"

typedef struct nearest_search nearest_search;

/* A parent's child x costs cost + weight |centre - x|^2 + lift - |x|^2 / activity. */
typedef struct {
    int count;
    const vf *cost;   /* [parent] */
    const vc *centre; /* [parent] */
    vf weight;
    float lift;
} lane_parents;

/* NULL if memory fails, or if it is as quick to try all points. */
nearest_search *nearest_open(const detector_setup *setup, arena *memory) PER_ISA(nearest_open);

/* Fills cost[entry] and origin[entry], which is symbol << block_bits_for(list) | parent, with the
 * best children in order. Returns their number. */
int nearest_children(nearest_search *s, const lane_parents *parents, vf *cost, vu *origin)
    PER_ISA(nearest_children);

#endif
