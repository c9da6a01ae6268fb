/* Counts of complex multiplications for one subcarrier, in the manner of Table IV of Basar (2016).
 * Each detector's `multiplications` is built from these sizes. */
#ifndef DETECT_COMPLEXITY_H
#define DETECT_COMPLEXITY_H

#include "detect/detect.h"

struct detector_sizes {
    double t, r;    /* transmit and receive antennas */
    double symbols; /* that one antenna can send on a subcarrier, with silence */
    double vectors; /* that all antennas can send there together */
    double words;   /* of one stream */
    double blocks;  /* of all streams together */
    double indices; /* of one stream */
    double senders; /* the antennas that a word for all uses at once, or else 0 */
    double list;
    bool has_index_bits;
};

/* |y - Hx|^2 for each of so many x. */
static inline double multiplications_of_search(const detector_sizes *s, double candidates) {
    return s->r * (s->t + 1) * candidates;
}

/* (H^H H + N0F I)^-1 H^H. With index bits the MMSE detectors also need its gains and variances. */
static inline double multiplications_of_filter(const detector_sizes *s, bool with_variances) {
    const double t = s->t, r = s->r;
    return with_variances ? 2 * t * t * t + 5 * t * t * r : t * t * t + 2 * t * t * r;
}

/* Each antenna's estimate, and its distance from each symbol. */
static inline double multiplications_of_slicing(const detector_sizes *s) {
    return s->t * (s->r + s->symbols);
}

/* The count of a built-in detector that suits the link. */
double detector_multiplications(const detector_kind *kind, const link_receiver *receiver);

/* A row for each built-in detector that suits the link, however long it would search. The scheme's
 * column of Table IV comes first, as it is printed. Returns the number of rows. */
int detector_complexities(const link_receiver *receiver, complexity rows[MAX_COMPLEXITIES]);

#endif
