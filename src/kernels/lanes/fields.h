/* A subblock's bits in lanes: index and label fields, and the subcarriers that they stand for. */
#ifndef KERNELS_LANES_FIELDS_H
#define KERNELS_LANES_FIELDS_H

#include "kernels/lanes/lanes.h"
#include "link/link.h"

/* 64 bits in each lane: a pattern, or an index value. */
typedef struct {
    vu half[2]; /* the low half first */
} wide;

/* The 32-bit words that hold the bits of all antennas in a subblock. */
INLINE int block_words(const imlab_link *link) {
    return (link->block_bits + 31) / 32;
}

/* A batch is LANES consecutive subblocks. These are the batches of one OFDM symbol. */
INLINE int symbol_batches(const imlab_link *link) {
    return (link->groups + LANES - 1) / LANES;
}

/* Fields of 1 to 32 bits, most significant first. They may straddle two words. */
INLINE vu field_get(const vu *words, int offset, int width) {
    int skip = offset & 31;
    vu value = words[offset >> 5] << skip;
    if (skip + width > 32)
        value |= words[(offset >> 5) + 1] >> (32 - skip);
    return value >> (32 - width);
}

/* The field must still be zero. */
INLINE void field_put(vu *words, int offset, int width, vu value) {
    int skip = offset & 31;
    value <<= 32 - width;
    words[offset >> 5] |= value >> skip;
    if (skip + width > 32)
        words[(offset >> 5) + 1] |= value << (32 - skip);
}

INLINE wide index_get(const vu *words, int offset, int p1) {
    int high = MAX(0, p1 - 32);
    return (wide){{p1 ? field_get(words, offset + high, p1 - high) : (vu){0},
                   high ? field_get(words, offset, high) : (vu){0}}};
}

/* Adds a field of 0 to 64 bits to the words, in the lanes of the mask. */
INLINE void wide_put(vu *words, int offset, int width, vi mask, wide value) {
    int high = MAX(0, width - 32);
    if (high)
        field_put(words, offset, high, value.half[1] & (vu)mask);
    if (width)
        field_put(words, offset + high, width - high, value.half[0] & (vu)mask);
}

INLINE uint64_t wide_get(const wide *w, int lane) {
    return (uint64_t)w->half[1][lane] << 32 | w->half[0][lane];
}

INLINE void wide_set(wide *w, int lane, uint64_t value) {
    w->half[0][lane] = (uint32_t)value;
    w->half[1][lane] = (uint32_t)(value >> 32);
}

INLINE vi is_active(const wide *pattern, int n) {
    return (vi)((n < 32 ? pattern->half[0] : pattern->half[1]) << (31 - (n & 31))) >> 31;
}

/* Tables this short are quicker to scan in all lanes at once than to look up in each. */
enum { SHORT_TABLE = 16 };

INLINE wide pattern_of(const mapping *m, wide index) {
    wide pattern = {0};
    if (m->count <= SHORT_TABLE && m->n <= 32) {
        for (uint32_t row = 0; row < m->count; row++)
            pattern.half[0] |= (vu)(index.half[0] == row) & (uint32_t)m->rows[row];
        return pattern;
    }
    for (int lane = 0; lane < LANES; lane++) {
        uint64_t value = wide_get(&index, lane);
        wide_set(&pattern, lane, m->rows ? m->rows[value] : mapping_pattern(m, value));
    }
    return pattern;
}

/* Subcarrier n can carry only the symbols numbered from the first of these to the second. */
INLINE int first_symbol_on(const imlab_link *link, int n) {
    return MAX(0, n - (link->n - link->k));
}

INLINE int last_symbol_on(const imlab_link *link, int n) {
    return MIN(n, link->k - 1);
}

/* One antenna's decision. */
typedef struct {
    wide index, pattern;
    vu symbols[MAX_N]; /* [k] */
} choice;

/* Fills c->symbols with label[n] of the subcarriers in c->pattern. */
INLINE void gather_symbols(const imlab_link *link, const vu *label, choice *c) {
    vi placed = {0};
    for (int n = 0; n < link->n; n++) {
        int first = first_symbol_on(link, n), last = last_symbol_on(link, n);
        /* An inactive subcarrier writes too, but the active one after it has the last word. */
        for (int k = first; k <= last; k++)
            c->symbols[k] = k == n ? label[n] : choose_u(placed == k, label[n], c->symbols[k]);
        placed -= is_active(&c->pattern, n);
    }
}

/* Adds the choice to the words as antenna t's, in the lanes of the mask. */
INLINE void emit_choice(const imlab_link *link, vu *words, int t, vi mask, const choice *c) {
    int offset = t * link->p, width = link->constellation.bits;
    wide_put(words, offset, link->p1, mask, c->index);
    for (int k = 0; k < link->k; k++)
        field_put(words, offset + link->p1 + k * width, width, c->symbols[k] & (vu)mask);
}

#endif
