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
INLINE int block_words(const link_modem *modem) {
    return (modem->block_bits + 31) / 32;
}

/* A batch is LANES consecutive subblocks. It never spans two OFDM symbols. */
INLINE int batches_for(int subblocks) {
    return (subblocks + LANES - 1) / LANES;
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

/* The first `count` lanes as bits[lane][width]. */
INLINE void fields_unload(const vu *words, int width, int count, uint8_t *bits) {
    for (int bit = 0; bit < width; bit++) {
        vu values = field_get(words, bit, 1);
        for (int lane = 0; lane < count; lane++)
            bits[lane * width + bit] = (uint8_t)values[lane];
    }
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
    return ((n < 32 ? pattern->half[0] : pattern->half[1]) & 1U << (n & 31)) != 0;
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

/* A word's labels stand in a row of 32-bit words, the first label foremost. Moving the whole row
 * at each active subcarrier finds their places without counting. */
enum { MAX_LABEL_WORDS = MAX_N * MAX_LABEL_BITS / 32 };

INLINE int label_words(const link_modem *modem) {
    return (modem->p2 + 31) / 32;
}

/* The paper's subblock gets unrolled code. */
enum { SHORT_N = 4 };

INLINE bool has_short_words(const link_modem *modem) {
    return modem->n == SHORT_N && modem->p2 <= 32;
}

/* Returns the first label, and takes it off the row in the lanes of the mask. */
INLINE vu labels_pop(vu *row, int words, int width, vi mask) {
    vu first = row[0] >> (32 - width);
    for (int i = 0; i < words; i++) {
        vu carried = i + 1 < words ? row[i + 1] >> (32 - width) : (vu){0};
        row[i] = choose_u(mask, row[i] << width | carried, row[i]);
    }
    return first;
}

/* Puts a label in front of the row, in the lanes of the mask. */
INLINE void labels_push(vu *row, int words, int width, vi mask, vu label) {
    for (int i = words - 1; i >= 0; i--) {
        vu carried = (i ? row[i - 1] : label) << (32 - width);
        row[i] = choose_u(mask, carried | row[i] >> width, row[i]);
    }
}

/* One antenna's decision. */
typedef struct {
    wide index, pattern;
    vu labels[MAX_LABEL_WORDS];
} choice;

INLINE void gather_row(const link_modem *modem, int count, int words, const vu *label, choice *c) {
    const int width = modem->constellation.bits;
    const wide pattern = c->pattern;
    vu row[MAX_LABEL_WORDS];
    for (int i = 0; i < words; i++)
        row[i] = (vu){0};
    UNROLL
    for (int n = count - 1; n >= 0; n--)
        labels_push(row, words, width, is_active(&pattern, n), label[n]);
    for (int i = 0; i < words; i++)
        c->labels[i] = row[i];
}

/* Fills c->labels with label[n] of the subcarriers in c->pattern. */
INLINE void gather_symbols(const link_modem *modem, const vu *label, choice *c) {
    if (has_short_words(modem))
        gather_row(modem, SHORT_N, 1, label, c);
    else if (label_words(modem) == 2)
        gather_row(modem, modem->n, 2, label, c);
    else
        gather_row(modem, modem->n, label_words(modem), label, c);
}

/* Adds the choice to the words as antenna t's, in the lanes of the mask. */
INLINE void emit_choice(const link_modem *modem, vu *words, int t, vi mask, const choice *c) {
    const int p1 = modem->p1, p2 = modem->p2, offset = t * modem->p;
    wide_put(words, offset, p1, mask, c->index);
    for (int done = 0; done < p2; done += 32) {
        int width = MIN(32, p2 - done);
        field_put(words, offset + p1 + done, width,
                  c->labels[done / 32] >> (32 - width) & (vu)mask);
    }
}

#endif
