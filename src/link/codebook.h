/* A user's own list of words. Word number i carries the bits of i. */
#ifndef LINK_CODEBOOK_H
#define LINK_CODEBOOK_H

#include "base/arena.h"
#include "base/array.h"

enum { MAX_CODEBOOK_BITS = 16, MAX_CODEBOOK_VALUES = 1 << 21 };

typedef struct {
    int bits, n;
    int antennas;        /* that send a word together, or 0 where each sends its own */
    uint64_t index_mask; /* which of a word's bits are index bits */
    const cplx *words;   /* [2^bits][antenna][n] */
} codebook;

static inline int codebook_word_size(const codebook *c) {
    return MAX(1, c->antennas) * c->n;
}

/* Users index words as [i][n][t]. This is where value `flat` of such an array is in `words`. */
static inline int codebook_place(const codebook *c, int flat) {
    int size = codebook_word_size(c), antennas = MAX(1, c->antennas), within = flat % size;
    return flat - within + within % antennas * c->n + within / antennas;
}

/* From words[i][n] or words[i][n][t]. It scales them so that the values other than 0 have unit mean
 * energy, as the active subcarriers of the built-in schemes have. Equal words are refused. */
bool codebook_from_array(codebook *c, const array *words, uint64_t index_mask, arena *memory,
                         imlab_error *error);

typedef struct {
    double distance; /* the least between two words */
    int subcarriers; /* the fewest on which two differ */
} codebook_spread;

bool codebook_measure(const codebook *c, cancel_flag cancel, codebook_spread *spread,
                      imlab_error *error);

#endif
