/* The distance spectrum: all ordered pairs of subblocks, grouped by their N squared distances. */
#ifndef THEORY_SPECTRUM_H
#define THEORY_SPECTRUM_H

#include "link/modem.h"

typedef struct {
    int n, count;
    /* [count][n], in units of SPECTRUM_UNIT, so that equal distances compare equal */
    int64_t *distance;
    /* [count], each as a mean over the subblocks sent */
    double *pairs, *bit_errors;
    int capacity, *slots; /* a hash table over the entries */
    arena memory;
} spectrum;

#define SPECTRUM_UNIT 0x1p-32

/* Where it does not matter which subcarrier has which distance, sorting merges many entries. */
typedef enum { DISTANCES_SORTED, DISTANCES_IN_PLACE } distance_order;

/* The spectrum of `streams` words together. It includes the pairs of a subblock with itself.
 * Free it also after a failure. */
bool spectrum_build(spectrum *s, const link_modem *modem, int streams, distance_order order,
                    cancel_flag cancel, imlab_error *error);
void spectrum_free(spectrum *s);

#endif
