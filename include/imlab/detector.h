/* The contract of a detector written in C.
 *
 * A shared object defines imlab_detect and links against nothing. Sweeps call it from all their
 * threads at once, so it must keep no state. Indices start at 0 here. The host owns every pointer,
 * and they are valid during the call. Later releases add fields only at the ends of the structs. */
#ifndef IMLAB_DETECTOR_H
#define IMLAB_DETECTOR_H

#include <complex.h>
#include <imlab/link.h>
#include <stdbool.h>
#include <stdint.h>

/* One subblock at the receiver: y[n] = H[n] x[n] + noise, for each of n subcarriers. */
typedef struct imlab_subblock {
    int tx, rx, n, k;
    int p1, p2;                   /* index bits and symbol bits of one word */
    int m;                        /* constellation size */
    const double complex *points; /* [m], by label */
    const double complex *y;      /* [n][rx] */
    const double complex *h;      /* [n][rx][tx] */
    double n0;                    /* noise variance, always positive */
    const imlab_link *link;
    /* The pattern of an index value below 2^p1. Bit i is set where subcarrier i is active. */
    uint64_t (*pattern)(const imlab_link *link, uint64_t index);
    /* The index value of the legal pattern with the largest sum of score[n]. */
    uint64_t (*best_index)(const imlab_link *link, const double *score);
    /* The words of a subblock: tx, or 1 where all antennas send one together, as in "sm". The two
     * functions above are for the schemes whose word is k points on a pattern of subcarriers. The
     * two below are for any: bits[streams][p1 + p2] to x[tx][n], and any x to the nearest's bits.
     */
    int streams;
    void (*map)(const imlab_link *link, const uint8_t *bits, double complex *x);
    void (*demap)(const struct imlab_subblock *subblock, const double complex *x, uint8_t *bits);
    const void *host; /* for demap */
    /* [streams][p1 + p2], ln P(0)/P(1): what the decoder has made of each bit, and zeros in the
     * first round. NULL on a link with one round. Each bit_llr must then leave out that bit's own
     * prior. */
    const double *prior;
} imlab_subblock;

/* A named array, last index fastest. Set exactly one of `reals` and `complexes`. */
typedef struct {
    const char *name;
    const double *reals;
    const double complex *complexes;
    int rank; /* 0 to 4 */
    int dims[4];
} imlab_value;

typedef struct {
    /* [streams][p1 + p2], each 0 or 1: the index, then the labels, most significant bit first. */
    uint8_t *bits;
    /* [streams][p1 + p2], ln P(0)/P(1). NULL when not wanted. A detector may leave it untouched. */
    double *bit_llr;
    /* Shows a value in explain and the plots, and copies it. NULL when nobody is looking. */
    void (*expose)(void *observer, const imlab_value *value);
    void *observer;
} imlab_decision;

/* Fills the decision. To stop the run, write a reason to `error` and return false. */
IMLAB_API bool imlab_detect(const imlab_subblock *subblock, imlab_decision *decision,
                            imlab_error *error);

#endif
