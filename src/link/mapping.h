/* Index mapping: from p1 bits to the K active subcarriers of N, and back. A pattern is a mask with
 * bit i set where subcarrier i, from 0, is active. Without a table, the bits are a rank in the
 * combinatorial number system (Basar et al., 2013). */
#ifndef LINK_MAPPING_H
#define LINK_MAPPING_H

#include "base/arena.h"
#include "base/common.h"

enum { MAX_N = 64, MAX_TABLE_ROWS = 1 << 16 };

typedef struct {
    int n, k, p1;
    uint64_t count; /* C = 2^p1 legal patterns */
    bool combinatorial;
    bool has_illegal;       /* some pattern of K subcarriers is not legal */
    const uint64_t *rows;   /* [count]; NULL for a combinatorial mapping too large to list */
    uint64_t first_illegal; /* combinatorial pattern number C, or 0 if all are legal */
} mapping;

uint64_t binomial(int n, int k);

bool mapping_combinatorial(mapping *m, int n, int k, arena *memory, imlab_error *error);

/* The paper's Table I for (4,2) and Table II for (4,3). Returns false for other sizes. */
bool mapping_from_paper(mapping *m, int n, int k);

/* indices[count][width] holds subcarrier numbers from 1. */
bool mapping_from_rows(mapping *m, int n, const int *indices, int count, int width, arena *memory,
                       imlab_error *error);

uint64_t mapping_pattern(const mapping *m, uint64_t index);

/* The combinatorial number Z of a pattern, legal or not. */
uint64_t mapping_rank(const mapping *m, uint64_t pattern);

/* The index of a legal pattern. Any other gets the low p1 bits of its combinatorial number. */
uint64_t mapping_truncate(const mapping *m, uint64_t pattern);

double pattern_sum(uint64_t pattern, const double *score);

/* The k largest of score[n]. */
uint64_t pattern_of_largest(const double *score, int n, int k);

/* The index of the legal pattern with the largest sum of score[n]. */
uint64_t mapping_best(const mapping *m, const double *score);

static inline bool pattern_has(uint64_t pattern, int subcarrier) {
    return (pattern >> subcarrier) & 1;
}

/* Removes the lowest active subcarrier and returns it. */
static inline int pattern_pop(uint64_t *pattern) {
    int lowest = __builtin_ctzll(*pattern);
    *pattern &= *pattern - 1;
    return lowest;
}

#endif
