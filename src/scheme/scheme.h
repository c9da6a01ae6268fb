/* A scheme turns bits into a block: what all antennas send on the N subcarriers of a subblock. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "base/registry.h"
#include "link/link.h"

/* What a scheme is. Detectors, vector kernels and formulas say which of these they need. */
enum {
    /* Each antenna sends its own bits, and each subcarrier a point of the constellation or
     * nothing. Such a scheme has `decide`. */
    SCHEME_SEPARABLE = 1 << 0,
    /* Beyond that, the bits choose a pattern of link->mapping and K points, as in parts/subblock.h.
     */
    SCHEME_PATTERNS = SCHEME_SEPARABLE | 1 << 1,
    /* The streams reach the receiver without interfering, so all detectors decide alike. */
    SCHEME_ORTHOGONAL = 1 << 2,
};

/* In a second OFDM symbol, an antenna sends `sign` times the conjugate of one stream. */
typedef struct {
    int stream, sign;
} repetition;

/* How a subcarrier's symbols add up to the score that chooses the pattern. */
typedef enum { BEST_SYMBOL, ALL_SYMBOLS } score_rule;

/* What a detector knows of one antenna's subblock, and what the scheme makes of it. */
typedef struct {
    /* [n][m]: ln of how much likelier each symbol is than an empty subcarrier */
    const double *likelihood;
    score_rule rule;
    uint8_t *bits;   /* [p] */
    double *score;   /* [n] */
    double *bit_llr; /* [p], or NULL */
    cplx *x;         /* [n], or NULL */
} antenna_decision;

/* One detector's complex multiplications for a subcarrier. */
typedef struct {
    const char *detector;
    double count;
    bool is_upper_bound;
} complexity;

enum { MAX_COMPLEXITIES = 8 };

struct scheme_kind {
    registry_entry entry;
    const char *title; /* in labels */
    unsigned traits;
    /* Whether it takes n, k, lut and illegal. If not, n = k = 1. */
    bool has_subblocks;
    int tx;                        /* the number of antennas that it needs, or 0 for any */
    const repetition *second_slot; /* [tx], or NULL where a block takes one OFDM symbol */

    /* Checks its parameters, and sets link->p1, p2, activity and whatever `map` needs. */
    bool (*resolve)(imlab_link *link, imlab_error *error);
    /* bits[t][p] to x[t][n] */
    void (*map)(const imlab_link *link, const uint8_t *bits, cplx *x);
    /* Any x[t][n] to the bits[t][p] of the nearest block. */
    void (*demap)(const imlab_link *link, const cplx *x, uint8_t *bits);
    /* The likeliest legal subblock of one antenna. `work` is what `prepare`, if any, has made. */
    void (*decide)(const imlab_link *link, void *work, const antenna_decision *d);
    void *(*prepare)(const imlab_link *link, arena *memory);
    /* Fills its column of the paper's Table IV. NULL where it has none. */
    void (*complexities)(const imlab_link *link, complexity rows[MAX_COMPLEXITIES]);
};

extern const registry_entry *const scheme_registry[];

static inline bool scheme_is(const imlab_link *link, unsigned traits) {
    return (link->scheme->traits & traits) == traits;
}

#endif
