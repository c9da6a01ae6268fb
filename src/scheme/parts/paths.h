/* The best words of a trellis and their bits' LLRs, for given costs of the symbols. The words come
 * from the Viterbi algorithm (Forney, 1973), and the LLRs from the forward-backward algorithm
 * (Bahl, Cocke, Jelinek and Raviv, 1974). */
#ifndef SCHEME_PARTS_PATHS_H
#define SCHEME_PARTS_PATHS_H

#include "scheme/parts/walk.h"

/* One thread's working space. */
typedef struct path_search path_search;

/* A word of each stream. */
typedef struct {
    double cost;
    uint64_t word[MAX_TX];
    /* While it is being found: */
    double spent;
    int state;
} path;

enum { MOST_PATHS = 5 };

/* NULL if memory fails. */
path_search *paths_open(const trellis *t, int streams, arena *memory);

/* cost[joint symbol] of a cell, for the caller to fill: -ln of its likelihood, plus any constant.
 */
double *paths_costs(const path_search *s, int cell);

/* Has the searches below weigh each path by prior[stream][p], ln P(0)/P(1), or with NULL no longer.
 */
void paths_set_priors(path_search *s, const double *prior, int p);

/* Fills best[count] with the cheapest paths in order, and returns how many there are. */
int paths_cheapest(const path_search *s, path *best, int count);

/* The cheapest path among those whose index is likeliest when summed over all the other bits. */
path paths_by_index(const path_search *s);

/* The exact llr[stream][p], by the forward-backward algorithm. They are extrinsic: each leaves out
 * its own prior. */
void paths_bit_llrs(const path_search *s, int p, double *llr);

#endif
