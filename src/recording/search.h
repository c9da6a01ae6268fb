/* Looking for preambles by their two equal halves of L samples (Schmidl and Cox, 1997):
 *
 *     metric(d) = |sum y*(d + n) y(d + n + L)|^2 / (half the energy of both halves)^2
 *
 * It is near 1 while the halves lie in the first symbol or its prefix, at any gain and offset. */
#ifndef RECORDING_SEARCH_H
#define RECORDING_SEARCH_H

#include "recording/demodulator.h"
#include "recording/preamble.h"

typedef struct {
    baseband *baseband;
    int half;                /* L */
    int count;               /* of the positions d in one look */
    double *metric;          /* [count] */
    cplx *correlation;       /* [count]: the sum */
    cplx mean[MAX_CHANNELS]; /* of those samples, which is taken off them */
} search;

/* The longest stretch that it reads, in the link's samples. */
static inline int search_reach(const preamble *p) {
    return 3 * p->size;
}

search search_prepare(baseband *b, const preamble *p, arena *memory);

/* Fills the metric for the positions from `first` on. */
bool search_look(search *s, int64_t first, imlab_error *error);

typedef struct {
    bool is_there;
    int64_t position; /* of the peak; or if there is none, how far the look went */
    double cfo;       /* in turns a sample, but for whole multiples of 1 / L */
} peak;

/* Takes one look from `first` on, and follows a rise in it to its peak. */
bool search_peak(search *s, int64_t first, peak *found, imlab_error *error);

#endif
