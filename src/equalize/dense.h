/* An equalizer's two steps for the reference engine: the filter by its whole matrix, and the words
 * one subblock at a time. */
#ifndef EQUALIZE_DENSE_H
#define EQUALIZE_DENSE_H

#include "equalize/equalizer.h"
#include "scheme/parts/posteriors.h"

typedef struct {
    const equalizer *equalizer;
    const double *prior; /* [stream][subblock][bit], or NULL */
    int width;           /* the subcarriers that are solved together: one, or all of a symbol */
    bool keeps_all;      /* there is room for each block's Gram matrix, ... */
    bool is_loaded;      /* ... and they are those of the observation */
    cplx *matrix, *gram, *matched, *system, *solution;
    double *diagonal;
    posterior_search *words;
    double *cost, *chance; /* [cell][symbol] */
} dense_equalizer;

/* A failure is left in `memory`. */
dense_equalizer dense_prepare(const equalizer *e, arena *memory);

/* Both take a dense_equalizer. */
bool dense_filter(void *context, gaussians prior, double *left, imlab_error *error);
void dense_weigh_words(void *context, gaussians estimate, gaussians posterior);

#endif
