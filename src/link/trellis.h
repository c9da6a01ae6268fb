/* A set of words as a trellis, in which each word is one path.
 *
 * The first section chooses the index bits. Each later one chooses the symbol of one cell: a value,
 * or on a subcarrier of several antennas a vector. States with equal endings are one state, so a
 * search finds the shortcuts of a structured set by itself. The four words of (2,1) BPSK:
 *
 *     start -+- index 0 --> a -- +1 or -1 --> c ----- 0 -------+-> end
 *            +- index 1 --> b ----- 0 ------> d -- +1 or -1 ---+
 *
 * Each bit of a word is settled by exactly one edge of its path. */
#ifndef LINK_TRELLIS_H
#define LINK_TRELLIS_H

#include "base/arena.h"
#include "base/common.h"

enum { MAX_WORD_BITS = 64 };

typedef struct {
    uint64_t settled, bits; /* which bits of the word, as a mask, and their values */
    int to, symbol;
} trellis_edge;

typedef struct {
    int states, edges, symbols;
    const int *first_edge; /* [states + 1]: the edges are in the order of the states they leave */
    const trellis_edge *edge;
    const cplx *symbol; /* [symbols][width] */
} trellis_section;

typedef struct {
    int cells, width;
    /* [cells + 2]: the index, with one symbol of zeros; the cells; and the end, with one state */
    const trellis_section *section;
} trellis;

/* A word's value number `cell + w * cells` is part w of that cell's symbol. */
static inline int trellis_entry(const trellis *t, int cell, int w) {
    return cell + w * t->cells;
}

/* -ln of how likely priors[p], each ln P(0)/P(1), make the bits that an edge settles, against the
 * likeliest values. */
static inline double trellis_toll(const trellis_edge *e, const double *prior, int p) {
    double toll = 0;
    for (uint64_t left = e->settled; left; left &= left - 1) {
        int bit = __builtin_ctzll(left);
        toll += MAX(0, (e->bits >> bit) & 1 ? prior[p - 1 - bit] : -prior[p - 1 - bit]);
    }
    return toll;
}

/* The most symbols that any cell has. */
int trellis_most_symbols(const trellis *t);

/* The edges, states and symbols that `streams` words side by side have, over all sections. */
double trellis_terms(const trellis *t, int streams);

/* Builds a trellis from its end to its start. Without memory it goes on with the number 0, and
 * trellis_end says so. */
typedef struct trellis_builder trellis_builder;

trellis_builder *trellis_begin(int cells, int width, imlab_error *error);

/* These return the number of what they are given, which is added unless the section has it. */
int trellis_add_symbol(trellis_builder *b, int cell, const cplx *word);
int trellis_add_state(trellis_builder *b, int section, const trellis_edge *edges, int count);

/* Frees the builder. */
bool trellis_end(trellis_builder *b, trellis *t, arena *memory, imlab_error *error);

#endif
