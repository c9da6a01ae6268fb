/* Finds a look-up table whose patterns lie far apart, by simulated annealing (Kirkpatrick, Gelatt
 * and Vecchi, 1983). Budgets count steps and not seconds, so a seed fixes the result. */
#include "link/design.h"

#include "base/random.h"

/* Row comparisons spent on one distance, and on the labels: a second or so each. */
static const double search_budget = 3e8, label_budget = 5e7;

typedef struct {
    int n, k, size;
    uint64_t *rows;
    int use[MAX_N];
    frame_id random;
    cancel_flag cancel;
} table;

static random_block next_random(table *t) {
    t->random.index++;
    return random_words(t->random, DRAW_THEORY, 0, 0);
}

static int below(uint32_t word, int limit) {
    return (int)((uint64_t)word * (uint64_t)limit >> 32);
}

/* Counts bits without the instruction, which the baseline processor lacks. */
static int distance(uint64_t a, uint64_t b) {
    uint64_t x = a ^ b;
    x -= (x >> 1) & UINT64_C(0x5555555555555555);
    x = (x & UINT64_C(0x3333333333333333)) + ((x >> 2) & UINT64_C(0x3333333333333333));
    return (int)(((x + (x >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >>
                 56);
}

static int nth_member(uint64_t set, int nth) {
    while (nth-- > 0)
        pattern_pop(&set);
    return pattern_pop(&set);
}

/* By how many swaps `pattern`, in the place of a row, is too close to the other rows. */
static int crowding(const table *t, int row, uint64_t pattern, int wanted) {
    int total = 0;
    for (int other = 0; other < t->size; other++) {
        int shortfall = wanted - distance(pattern, t->rows[other]);
        total += other != row && shortfall > 0 ? shortfall / 2 : 0;
    }
    return total;
}

/* Half the excess of sum use^2 over that of the evenest table. */
static int unevenness(const table *t) {
    int total = t->size * t->k, low = total / t->n, excess = -(total % t->n);
    for (int i = 0; i < t->n; i++)
        excess += (t->use[i] - low) * (t->use[i] - low);
    return excess / 2;
}

/* Tries to move one active subcarrier of one row. Returns the change in crowding. */
static int try_move(table *t, int wanted, double temperature) {
    const double evenness_weight = 0.2;
    random_block r = next_random(t);
    int row = below(r.word[0], t->size);
    uint64_t old = t->rows[row];
    int off = nth_member(old, below(r.word[1], t->k));
    int on = nth_member(~old, below(r.word[2], t->n - t->k));
    uint64_t moved = old ^ UINT64_C(1) << off ^ UINT64_C(1) << on;
    int change = crowding(t, row, moved, wanted) - crowding(t, row, old, wanted);
    double cost = change + evenness_weight * (t->use[on] - t->use[off] + 1);
    if (cost > 0 && random_uniform(r.word[3]) > exp(-cost / temperature))
        return 0;
    t->rows[row] = moved;
    t->use[off]--;
    t->use[on]++;
    return change;
}

/* Copies the evenest table with this minimum distance to `best`. Returns false if it met none. */
static bool anneal(table *t, int wanted, uint64_t *best) {
    int crowded = 0, least_uneven = INT32_MAX;
    for (int row = 0; row < t->size; row++)
        crowded += crowding(t, row, t->rows[row], wanted);
    crowded /= 2;
    int steps = (int)(search_budget / (2 * t->size + 40)), cycle = steps / 8;
    for (int step = 0; step < steps && least_uneven > 0 && !cancelled(t->cancel); step++) {
        if (crowded == 0 && unevenness(t) < least_uneven) {
            least_uneven = unevenness(t);
            COPY(best, t->rows, t->size);
        }
        crowded += try_move(t, wanted, 0.3 - 0.27 * (step % cycle) / cycle);
    }
    return least_uneven < INT32_MAX;
}

/* The change in expected bit errors if rows a and b trade labels. Each swap between two patterns
 * is taken to make their confusion eight times rarer. */
static double relabelling_cost(const table *t, int a, int b, const double *likelihood) {
    double change = 0;
    for (int other = 0; other < t->size; other++)
        if (other != a && other != b)
            change +=
                (distance((uint64_t)b, (uint64_t)other) - distance((uint64_t)a, (uint64_t)other)) *
                (likelihood[distance(t->rows[a], t->rows[other])] -
                 likelihood[distance(t->rows[b], t->rows[other])]);
    return change;
}

static void improve_labels(table *t) {
    double likelihood[MAX_N + 1];
    for (int d = 0; d <= MAX_N; d++)
        likelihood[d] = pow(8, -0.5 * d);
    int steps = (int)fmin(50.0 * t->size * t->size, label_budget / t->size);
    for (int step = 0; step < steps && !cancelled(t->cancel); step++) {
        random_block r = next_random(t);
        int a = below(r.word[0], t->size), b = below(r.word[1], t->size);
        if (relabelling_cost(t, a, b, likelihood) < 0) {
            uint64_t row = t->rows[a];
            t->rows[a] = t->rows[b];
            t->rows[b] = row;
        }
    }
}

static void search(table *t, const mapping *all, uint64_t *best) {
    for (int row = 0; row < t->size; row++) {
        uint64_t pattern = mapping_pattern(all, (uint64_t)row * (all->count / (uint64_t)t->size));
        best[row] = t->rows[row] = pattern;
        while (pattern)
            t->use[pattern_pop(&pattern)]++;
    }
    int farthest = 2 * MIN(t->k, t->n - t->k);
    for (int wanted = 2; wanted <= farthest && anneal(t, wanted, best);)
        wanted += 2;
    t->rows = best;
    improve_labels(t);
}

bool design_table(int n, int k, int size, uint64_t seed, cancel_flag cancel, uint64_t *rows,
                  imlab_error *error) {
    arena memory = {0};
    mapping all;
    table t = {n, k, size, TAKE(&memory, uint64_t, size), .random = {seed}, .cancel = cancel};
    bool ok = mapping_combinatorial(&all, n, k, &memory, error) && arena_check(&memory, error);
    if (ok && ((size & (size - 1)) || (uint64_t)size > all.count))
        ok = FAIL(error, "size = %d is not allowed; use a power of two up to %d", size,
                  (int)MIN(all.count, (uint64_t)MAX_DESIGNED_ROWS));
    if (ok)
        search(&t, &all, rows);
    arena_free(&memory);
    return ok && (!cancelled(cancel) || FAIL_CANCELLED(error));
}
