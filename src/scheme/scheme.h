/* A scheme turns bits into a block: what all antennas send on the N subcarriers of a subblock. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "base/registry.h"
#include "link/link.h"

/* What a scheme is. Detectors, vector kernels and formulas say which of these they need. */
enum {
    /* Each antenna on its own puts K points of the constellation on a pattern of link->mapping,
     * as parts/subblock.h does. */
    SCHEME_PATTERNS = 1 << 0,
    /* The streams reach the receiver without interfering, so all detectors decide alike. */
    SCHEME_ORTHOGONAL = 1 << 1,
};

/* In a second OFDM symbol, an antenna sends `sign` times the conjugate of one stream. */
typedef struct {
    int stream, sign;
} repetition;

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
    /* Fills its column of the paper's Table IV. NULL where it has none. */
    void (*complexities)(const imlab_link *link, complexity rows[MAX_COMPLEXITIES]);
};

extern const registry_entry *const scheme_registry[];

static inline bool scheme_is(const imlab_link *link, unsigned traits) {
    return (link->scheme->traits & traits) == traits;
}

#endif
