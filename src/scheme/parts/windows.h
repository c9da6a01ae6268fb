/* Sums over the ranks z of a list of patterns, split by one bit of first + z, for any `first`.
 *
 * Bit j of first + z keeps its value up to the next multiple of 2^j, and then flips every 2^j
 * ranks. With the weights folded modulo 2^(j+1), each of its values therefore owns one cyclic
 * window of 2^j ranks. All windows are summed beforehand, with additions alone, so tiny sums keep
 * their digits. */
#ifndef SCHEME_PARTS_WINDOWS_H
#define SCHEME_PARTS_WINDOWS_H

#include "base/common.h"

typedef struct {
    int size;     /* a power of two, and at least the number of ranks */
    double *sums; /* [4 size]: the windows of length w start at 2 w */
} windows;

/* Fills w->sums from weight[2 size], which is 0 past the last rank. It overwrites the weights. */
void windows_sum(windows *w, double *weight);

/* share[v]: the weight of the ranks where the bit of first + z is v. It must flip among them. */
static inline void windows_split(const windows *w, uint64_t first, int bit, double share[2]) {
    uint64_t period = UINT64_C(1) << bit, length = MIN(period, (uint64_t)w->size);
    uint64_t flip = period - (first & (period - 1));
    uint64_t value = (first >> bit) & 1;
    share[!value] = w->sums[2 * length + flip];
    share[value] = w->sums[2 * length + ((flip + length) & (2 * length - 1))];
}

#endif
