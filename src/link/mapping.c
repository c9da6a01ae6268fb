#include "link/mapping.h"

#include <pthread.h>

static uint64_t pascal[MAX_N + 1][MAX_N + 1];

static void fill_pascal(void) {
    for (int n = 0; n <= MAX_N; n++) {
        pascal[n][0] = 1;
        for (int k = 1; k <= n; k++)
            pascal[n][k] = pascal[n - 1][k - 1] + pascal[n - 1][k];
    }
}

/* Every mapping starts with a call here, so the functions below read the table. */
uint64_t binomial(int n, int k) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_pascal);
    return pascal[n][k];
}

static uint64_t only(int subcarrier) {
    // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): no n passes MAX_N
    return UINT64_C(1) << subcarrier;
}

/* Z = C(c_K, K) + ... + C(c_1, 1), solved greedily from the top. */
static uint64_t pattern_unrank(uint64_t z, int n, int k) {
    uint64_t pattern = 0;
    for (int c = n - 1; c >= 0 && k > 0; c--)
        if (pascal[c][k] <= z) {
            z -= pascal[c][k--];
            pattern |= only(c);
        }
    return pattern;
}

/* Taking complements reverses the order, so the shorter of a pattern and its gaps is summed. */
uint64_t mapping_rank(const mapping *m, uint64_t pattern) {
    bool by_gaps = 2 * m->k > m->n;
    uint64_t z = 0;
    if (by_gaps)
        pattern ^= UINT64_MAX >> (MAX_N - m->n);
    for (int i = 1; pattern; i++)
        z += pascal[pattern_pop(&pattern)][i];
    return by_gaps ? pascal[m->n][m->k] - 1 - z : z;
}

bool mapping_combinatorial(mapping *m, int n, int k, arena *memory, imlab_error *error) {
    int p1 = 63 - __builtin_clzll(binomial(n, k));
    *m = (mapping){.n = n, .k = k, .p1 = p1, .count = only(p1), .combinatorial = true};
    m->has_illegal = m->count < pascal[n][k];
    m->first_illegal = m->has_illegal ? pattern_unrank(m->count, n, k) : 0;
    if (m->count > MAX_TABLE_ROWS)
        return true;
    uint64_t *rows = TAKE(memory, uint64_t, m->count);
    for (uint64_t z = 0; rows && z < m->count; z++)
        rows[z] = pattern_unrank(z, n, k);
    m->rows = rows;
    return arena_check(memory, error);
}

static mapping table_of(const uint64_t *rows, int n, int k, int p1) {
    return (mapping){.n = n,
                     .k = k,
                     .p1 = p1,
                     .count = only(p1),
                     .rows = rows,
                     .has_illegal = only(p1) < binomial(n, k)};
}

bool mapping_from_paper(mapping *m, int n, int k) {
    static const uint64_t table_1[] = {0x5, 0xa, 0x9, 0x6}; /* 13, 24, 14, 23 */
    static const uint64_t table_2[] = {0x7, 0xb, 0xd, 0xe}; /* 123, 124, 134, 234 */
    if (n != 4 || (k != 2 && k != 3))
        return false;
    *m = table_of(k == 2 ? table_1 : table_2, n, k, 2);
    return true;
}

static bool read_row(const int *indices, int width, int n, int row, uint64_t *pattern,
                     imlab_error *error) {
    for (int i = 0; i < width; i++) {
        if (indices[i] < 1 || indices[i] > n)
            return FAIL(error, "lut row %d has index %d; indices run from 1 to n = %d", row,
                        indices[i], n);
        if (pattern_has(*pattern, indices[i] - 1))
            return FAIL(error, "lut row %d has index %d twice", row, indices[i]);
        *pattern |= only(indices[i] - 1);
    }
    return true;
}

/* Looks for repeats with an open-addressed set of row numbers. */
static bool check_distinct(const uint64_t *rows, int count, imlab_error *error) {
    arena memory = {0};
    int slots = 2 * count, *seen = TAKE(&memory, int, slots);
    bool ok = arena_check(&memory, error);
    for (int row = 0; ok && row < count; row++) {
        int slot = (int)((rows[row] * UINT64_C(0x9e3779b97f4a7c15)) >> 40) % slots;
        while (seen[slot] && rows[seen[slot] - 1] != rows[row])
            slot = (slot + 1) % slots;
        if (seen[slot])
            ok = FAIL(error, "lut row %d repeats row %d; rows must differ", row + 1, seen[slot]);
        seen[slot] = row + 1;
    }
    arena_free(&memory);
    return ok;
}

bool mapping_from_rows(mapping *m, int n, const int *indices, int count, int width, arena *memory,
                       imlab_error *error) {
    if (count < 1 || count > MAX_TABLE_ROWS)
        return FAIL(error, "lut has %d rows; it needs 1 to %d", count, MAX_TABLE_ROWS);
    int p1 = 31 - __builtin_clz((unsigned)count);
    uint64_t *rows = TAKE(memory, uint64_t, count);
    if (!arena_check(memory, error))
        return false;
    for (int row = 0; row < count; row++)
        if (!read_row(indices + row * width, width, n, row + 1, &rows[row], error))
            return false;
    if (!check_distinct(rows, count, error))
        return false;
    if (count != 1 << p1)
        return FAIL(error,
                    "lut has %d rows, which is no power of two; end at row %d or go on to row %d",
                    count, 1 << p1, 2 << p1);
    *m = table_of(rows, n, width, p1);
    return true;
}

uint64_t mapping_pattern(const mapping *m, uint64_t index) {
    return m->rows ? m->rows[index] : pattern_unrank(index, m->n, m->k);
}

uint64_t mapping_truncate(const mapping *m, uint64_t pattern) {
    for (uint64_t index = 0; !m->combinatorial && index < m->count; index++)
        if (m->rows[index] == pattern)
            return index;
    return mapping_rank(m, pattern) & (m->count - 1);
}

double pattern_sum(uint64_t pattern, const double *score) {
    double sum = 0;
    while (pattern)
        sum += score[pattern_pop(&pattern)];
    return sum;
}

/* order[n]: the subcarriers by falling score, the lower one first among equals. */
static void sort_by_score(const double *score, int n, int *order) {
    for (int i = 0; i < n; i++) {
        int at = i;
        for (; at > 0 && score[order[at - 1]] < score[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
}

/* The first k subcarriers in order[n] that lie below `limit`. */
static uint64_t first_below(const int *order, int n, int k, int limit) {
    uint64_t pattern = 0;
    for (int i = 0; i < n && k > 0; i++)
        if (order[i] < limit) {
            pattern |= only(order[i]);
            k--;
        }
    return pattern;
}

uint64_t pattern_of_largest(const double *score, int n, int k) {
    int order[MAX_N];
    sort_by_score(score, n, order);
    return first_below(order, n, k, n);
}

/* A pattern is legal when it comes before pattern number C, the first illegal one: it shares some
 * of that pattern's top elements, and all its others lie below the next. Each such family is
 * solved by taking the largest scores.
 *
 * With N = 5 and K = 2 there are C = 8 legal patterns, and number 8 is {4, 2}, counting from 0. The
 * families are "two of 0 to 3", which gives six, and "4 with one of 0 and 1", which gives two. */
static uint64_t best_combination(const mapping *m, const double *score) {
    int order[MAX_N];
    sort_by_score(score, m->n, order);
    uint64_t z = mapping_rank(m, first_below(order, m->n, m->k, m->n));
    if (z < m->count)
        return z;
    uint64_t rest = m->first_illegal, shared = 0, best = 0;
    for (int open = m->k; open > 0; open--) {
        int limit = 63 - __builtin_clzll(rest);
        if (limit < open)
            break;
        uint64_t pattern = shared | first_below(order, m->n, open, limit);
        if (!best || pattern_sum(pattern, score) > pattern_sum(best, score))
            best = pattern;
        shared |= only(limit);
        rest &= ~only(limit);
    }
    return mapping_rank(m, best);
}

uint64_t mapping_best(const mapping *m, const double *score) {
    if (m->combinatorial)
        return best_combination(m, score);
    uint64_t best = 0;
    double largest = -INFINITY;
    for (uint64_t index = 0; index < m->count; index++) {
        double sum = pattern_sum(m->rows[index], score);
        if (sum > largest) {
            largest = sum;
            best = index;
        }
    }
    return best;
}
