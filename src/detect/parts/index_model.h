/* What y says of a word for all antennas, of which only the index and the first values are known.
 *
 * A coordinate is the real or the imaginary part of a value. One that is still open is taken for
 * Gaussian, with the power that it has in the words of that index, so a silent antenna is known to
 * be silent. Costs are in nats. Once all coordinates are known they add up to |y - Hx|^2 / N0F. */
#ifndef DETECT_PARTS_INDEX_MODEL_H
#define DETECT_PARTS_INDEX_MODEL_H

#include "detect/detect.h"

/* Tables of coordinates are [n][t][2]. */
static inline int coordinate_count(const link_receiver *receiver) {
    return 2 * receiver->n * receiver->tx;
}

/* The first of the two for a cell of modem->by_value, whose cells are [t][n]. */
static inline int coordinate_of(const link_receiver *receiver, int cell) {
    return 2 * (cell % receiver->n * receiver->tx + cell / receiver->n);
}

/* A coordinate, given those before it on its subcarrier. */
typedef struct {
    uint32_t depends_on; /* those of them that are not always 0, as a mask */
    double centre, pull[2 * MAX_TX];
    double weight, prior_weight; /* both 0 for a coordinate that is always 0 */
    double open;                 /* what it costs until it is known */
} coordinate;

/* What the cost grows by as the coordinate becomes x. `known` is its subcarrier's coordinates. */
static inline double coordinate_cost(const coordinate *c, const double *known, double x) {
    double miss = x - c->centre;
    for (uint64_t left = c->depends_on; left;) {
        const int earlier = pattern_pop(&left);
        miss += c->pull[earlier] * known[earlier];
    }
    return c->weight * miss * miss - c->prior_weight * x * x - c->open;
}

typedef struct index_model index_model;

/* NULL if memory fails. */
index_model *index_model_open(const link_receiver *receiver, arena *memory);

/* ln of the number of words that go on from a state of modem->by_value, as [section][state]. */
double *const *index_model_log_words(const index_model *m);

void index_model_observe(index_model *m, const imlab_subblock *in);

/* Fills the coordinates for one edge of the index's section, and returns the cost with all open. */
double index_model_factor(const index_model *m, int index, coordinate *coordinates);

#endif
