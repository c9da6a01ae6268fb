/* What the rest of a word says of each of its symbols. Tables are [cell][width], where the width is
 * trellis_most_symbols. It is the forward-backward algorithm (Bahl, Cocke, Jelinek and Raviv, 1974)
 * on the trellis of the words. */
#ifndef SCHEME_PARTS_POSTERIORS_H
#define SCHEME_PARTS_POSTERIORS_H

#include "link/modem.h"

/* One thread's working space for a trellis like modem->by_value, of words with p bits. NULL if
 * memory fails. */
typedef struct posterior_search posterior_search;

posterior_search *posteriors_open(const trellis *t, int p, arena *memory);

/* Each symbol's cost by the cheapest word that has it, less its own cost in `cost`. The least in
 * each cell is 0. `cost` and prior[p] may be NULL. */
void posteriors_extrinsic(const posterior_search *s, const double *prior, const double *cost,
                          double *extrinsic);

/* Each symbol's probability, from prior[p] and the costs, either of which may be NULL. */
void posteriors_find(const posterior_search *s, const double *prior, const double *cost,
                     double *chance);

static inline void posteriors_from_priors(const posterior_search *s, const double *prior,
                                          double *chance) {
    posteriors_find(s, prior, NULL, chance);
}

#endif
