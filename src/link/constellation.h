/* Signal constellations with unit mean energy. */
#ifndef LINK_CONSTELLATION_H
#define LINK_CONSTELLATION_H

#include "base/common.h"
#include "base/error.h"

enum { MAX_LABEL_BITS = 10, MAX_POINTS = 1 << MAX_LABEL_BITS };

typedef struct {
    int bits, size;
    cplx points[MAX_POINTS]; /* by label */
    double min_distance;
    bool circular; /* PSK of 8 points or more */
    /* Rectangular Gray QAM separates into two axes: the label is I's bits, then Q's. */
    bool rectangular;
    int axis_bits[2];
    double unit; /* levels lie at odd multiples of this */
} constellation;

extern const char *const constellation_names[];

/* `which` indexes constellation_names. */
void constellation_standard(constellation *c, int which);

/* Scales the points to unit mean energy. */
bool constellation_from_points(constellation *c, const cplx *points, int count, imlab_error *error);

int constellation_nearest(const constellation *c, cplx z);

static inline int gray_code(int level) {
    return level ^ (level >> 1);
}

#endif
