/* The patterns with k active among the first n subcarriers have consecutive ranks: first those
 * without subcarrier n, then those with it. For (4,2):
 *
 *     rank      0    1    2  |  3    4    5
 *     pattern  12   13   23  | 14   24   34
 *              the set (3,2) | the set (3,1), and subcarrier 4
 *
 * So the total weight of every such set follows by recursion, and with it where each symbol lies.
 *
 * The index bits are the binary digits of the rank, which no single subcarrier decides. They come
 * from a walk down the sets: a set adds its weight to each bit that all its ranks share, and is
 * split for the others. Halfway down, windows.h answers for all the lower subcarriers at once. That
 * takes about the square root of the work of listing the patterns. */
#include "scheme/parts/combinations.h"

#include "scheme/parts/windows.h"
#include <stdlib.h>

enum { MOST_LISTED = 256, MOST_IN_A_HALF = 1 << 16 };

/* A set is not split if it is this small against the rarer value of each of its open bits. The
 * coarse limit is for mappings whose halves are too large to go through. */
static const double fine_tolerance = 1e-13, coarse_tolerance = 0x1p-8;

/* Probabilities above this are multiplied as they are. Smaller ones need their logarithms. */
static const double least_plain = 1e-140;

/* The patterns of k among the first n subcarriers, under one choice for the rest. */
typedef struct {
    int n, k;
    uint64_t first; /* rank */
    double log_mass, mass;
    uint64_t open;  /* the index bits that it has not yet been added to */
    uint64_t above; /* of a family: its active subcarriers from n on */
} pattern_set;

struct combinations {
    const mapping *mapping;
    int half; /* subcarriers that the windows cover */
    double tolerance;
    uint64_t size[MAX_N + 1][MAX_N + 1];
    windows windows[MAX_N + 1]; /* [k] */
    double *weights;            /* of one k's ranks */
    /* During a call: */
    bool summed[MAX_N + 1];
    double log_total[MAX_N + 1][MAX_N + 1];
    double log_chance[MAX_N + 1][MAX_N + 1][2], chance[MAX_N + 1][MAX_N + 1][2]; /* off, on */
    double plain[64][2]; /* [bit][value], the least significant bit first */
    bit_odds rare[64];
};

/* How many patterns there are on `count` of the subcarriers. */
static double patterns_on(const mapping *m, int count) {
    double patterns = 0;
    for (int k = MAX(0, m->k - (m->n - count)); k <= MIN(count, m->k); k++)
        patterns += (double)binomial(count, k);
    return patterns;
}

combinations *combinations_prepare(const mapping *m, arena *memory) {
    bool is_wanted = m->combinatorial && m->count > MOST_LISTED;
    combinations *c = is_wanted ? TAKE(memory, combinations, 1) : NULL;
    if (!c)
        return NULL;
    c->mapping = m;
    for (c->half = m->n / 2; patterns_on(m, c->half) > MOST_IN_A_HALF;)
        c->half--;
    c->tolerance =
        patterns_on(m, m->n - c->half) > MOST_IN_A_HALF ? coarse_tolerance : fine_tolerance;
    for (int n = 0; n <= m->n; n++)
        for (int k = 0; k <= m->k; k++)
            c->size[n][k] = binomial(n, k);
    int largest = 1;
    for (int k = MAX(0, m->k - (m->n - c->half)); k <= MIN(c->half, m->k); k++) {
        windows *w = &c->windows[k];
        for (w->size = 1; (uint64_t)w->size < c->size[c->half][k];)
            w->size *= 2;
        w->sums = TAKE(memory, double, 4 * w->size);
        largest = MAX(largest, w->size);
    }
    c->weights = TAKE(memory, double, 2 * largest);
    return c;
}

/* Fills the total weight of each set, and the chances that its last subcarrier is off or on. */
static void sum_sets(combinations *c, const double *lambda) {
    const mapping *m = c->mapping;
    c->log_total[0][0] = 0;
    for (int n = 1; n <= m->n; n++)
        for (int k = MAX(0, m->k - (m->n - n)); k <= MIN(n, m->k); k++) {
            double off = k < n ? c->log_total[n - 1][k] : -INFINITY;
            double on = k > 0 ? c->log_total[n - 1][k - 1] + lambda[n - 1] : -INFINITY;
            double gap = fabs(on - off), odds = exp(-gap), excess = log1p(odds);
            int likelier = on > off;
            c->log_total[n][k] = fmax(on, off) + excess;
            c->log_chance[n][k][likelier] = -excess;
            c->log_chance[n][k][!likelier] = -gap - excess;
            c->chance[n][k][likelier] = 1 / (1 + odds);
            c->chance[n][k][!likelier] = odds / (1 + odds);
        }
}

static void list_weights(const combinations *c, int n, int k, double mass, double *weight) {
    for (; k > 0 && k < n && mass > 0; n--, k--) {
        list_weights(c, n - 1, k, mass * c->chance[n][k][0], weight);
        weight += c->size[n - 1][k];
        mass *= c->chance[n][k][1];
    }
    *weight = mass > least_plain * least_plain ? mass : 0;
}

/* Adds a set on the lower half to its open bits, and returns those that were too certain for it. */
static uint64_t add_by_windows(combinations *c, const pattern_set *s) {
    windows *w = &c->windows[s->k];
    if (!c->summed[s->k]) {
        ZERO(c->weights, 2 * w->size);
        list_weights(c, s->n, s->k, 1, c->weights);
        windows_sum(w, c->weights);
        c->summed[s->k] = true;
    }
    uint64_t left = 0;
    for (uint64_t open = s->open; open;) {
        int bit = pattern_pop(&open);
        double share[2];
        windows_split(w, s->first, bit, share);
        if (share[0] > least_plain && share[1] > least_plain) {
            c->plain[bit][0] += s->mass * share[0];
            c->plain[bit][1] += s->mass * share[1];
        } else {
            left |= UINT64_C(1) << bit;
        }
    }
    return left;
}

static void add_to_bits(combinations *c, const pattern_set *s, uint64_t bits, uint64_t values,
                        double share) {
    while (bits) {
        int bit = pattern_pop(&bits), value = pattern_has(values, bit);
        if (s->mass > least_plain)
            c->plain[bit][value] += share * s->mass;
        else
            logsum_add(&c->rare[bit].value[value], s->log_mass + log(share));
    }
}

static bool is_negligible(const combinations *c, const pattern_set *s) {
    for (uint64_t open = s->open; open;) {
        int bit = pattern_pop(&open);
        for (int value = 0; value < 2; value++) {
            const logsum *rare = &c->rare[bit].value[value];
            bool outweighed = c->plain[bit][value] > 0
                                  ? s->mass < c->tolerance * c->plain[bit][value]
                                  : rare->sum > 0 && s->log_mass < rare->peak + log(c->tolerance);
            if (!outweighed)
                return false;
        }
    }
    return true;
}

static void walk(combinations *c, pattern_set s) {
    uint64_t differing = s.first ^ (s.first + c->size[s.n][s.k] - 1);
    uint64_t varying = differing ? UINT64_MAX >> __builtin_clzll(differing) : 0;
    add_to_bits(c, &s, s.open & ~varying, s.first, 1);
    s.open &= varying;
    if (is_negligible(c, &s)) {
        add_to_bits(c, &s, s.open, 0, 0.5);
        add_to_bits(c, &s, s.open, UINT64_MAX, 0.5);
        return;
    }
    if (s.n == c->half && s.mass > least_plain)
        s.open = add_by_windows(c, &s);
    /* The likelier part goes first, so that more of the other proves negligible. */
    const double *chance = c->chance[s.n][s.k];
    for (int i = 0, on = chance[1] > chance[0]; s.open && i < 2; i++, on = !on)
        walk(c,
             (pattern_set){s.n - 1, s.k - on, s.first + (on ? c->size[s.n - 1][s.k] : 0),
                           s.log_mass + c->log_chance[s.n][s.k][on], s.mass * chance[on], s.open});
}

/* The legal patterns as a few sets, which link/mapping.c calls families: each shares the top of the
 * first illegal pattern, and has its other subcarriers below that pattern's next. Their masses are
 * those among all patterns. */
static int list_families(const combinations *c, pattern_set *family) {
    const mapping *m = c->mapping;
    pattern_set s = {.n = m->n, .k = m->k, .open = m->count - 1};
    int count = 0;
    for (; s.first < m->count; s.n--) {
        if (s.first + c->size[s.n][s.k] == m->count) {
            family[count++] = s;
            break;
        }
        int on = pattern_has(m->first_illegal, s.n - 1);
        if (on && s.k < s.n) {
            family[count] = s;
            family[count].n--;
            family[count++].log_mass += c->log_chance[s.n][s.k][0];
            s.first += c->size[s.n - 1][s.k];
        }
        s.log_mass += c->log_chance[s.n][s.k][on];
        s.above |= (uint64_t)on << (s.n - 1);
        s.k -= on;
    }
    return count;
}

static int likelier_first(const void *a, const void *b) {
    double gap = ((const pattern_set *)b)->log_mass - ((const pattern_set *)a)->log_mass;
    return (gap > 0) - (gap < 0);
}

static void add_if_possible(logsum *total, double term) {
    if (term > -INFINITY)
        logsum_add(total, term);
}

/* Hands each family's mass down the subcarriers, and notes which symbol each of them takes. */
static void place_symbols(const combinations *c, const pattern_set *family, int count,
                          logsum *carrier) {
    const mapping *m = c->mapping;
    logsum reached[MAX_N + 1] = {{0}}; /* [k]: the mass with k symbols still to place */
    for (int n = m->n; n > 0; n--) {
        for (int i = 0; i < count; i++)
            if (family[i].n == n)
                logsum_add(&reached[family[i].k], family[i].log_mass);
            else if (family[i].n < n && pattern_has(family[i].above, n - 1))
                logsum_add(
                    &carrier[(m->k - __builtin_popcountll(family[i].above >> (n - 1))) * m->n + n -
                             1],
                    family[i].log_mass);
        for (int k = MAX(1, m->k - (m->n - n)); k <= MIN(n, m->k); k++) {
            double here = logsum_value(reached[k]);
            reached[k] = (logsum){0};
            add_if_possible(&reached[k], here + c->log_chance[n][k][0]);
            add_if_possible(&reached[k - 1], here + c->log_chance[n][k][1]);
            add_if_possible(&carrier[(k - 1) * m->n + n - 1], here + c->log_chance[n][k][1]);
        }
    }
}

void combinations_weigh(combinations *c, const double *lambda, bit_odds *index, logsum *carrier) {
    int p1 = c->mapping->p1;
    pattern_set family[MAX_N + 1];
    ZERO(c->summed, MAX_N + 1);
    ZERO(c->plain, p1);
    ZERO(c->rare, p1);
    sum_sets(c, lambda);
    int count = list_families(c, family);
    qsort(family, (size_t)count, sizeof *family, likelier_first);
    for (int i = count - 1; i >= 0; i--) {
        family[i].log_mass -= family[0].log_mass;
        family[i].mass = exp(family[i].log_mass);
    }
    place_symbols(c, family, count, carrier);
    for (int i = 0; i < count; i++)
        walk(c, family[i]);
    for (int bit = 0; bit < p1; bit++)
        for (int value = 0; value < 2; value++) {
            logsum *total = &index[p1 - 1 - bit].value[value];
            add_if_possible(total, log(c->plain[bit][value]));
            add_if_possible(total, logsum_value(c->rare[bit].value[value]));
        }
}
