/* From one antenna's evidence to its pattern and its bit LLRs, in lanes. */
#ifndef KERNELS_PATTERNS_H
#define KERNELS_PATTERNS_H

#include "kernels/fields.h"

/* Hypotheses this many nats behind the best get no weight. That leaves LLRs right up to
 * TRUSTED_LLR. */
enum { CUTOFF = 24 };

/* exp(x) for x <= 0. */
INLINE vf weight_of(vf x) {
    return where(x > -(float)CUTOFF, exponential(larger(x, splat(-CUTOFF))));
}

/* The cut is made in each lane, so skipping a vector that has no weight changes no result. */
INLINE bool has_weight(vf x) {
    return any_above(x, splat(-CUTOFF));
}

INLINE vf saturate(vf llr) {
    return larger(smaller(llr, splat(LLR_LIMIT)), splat(-LLR_LIMIT));
}

INLINE vf log_odds(const vf weight[2]) {
    return saturate(logarithm((weight[0] + 1e-20F) / (weight[1] + 1e-20F)));
}

INLINE vf sum_over(uint64_t pattern, const vf *score) {
    vf sum = score[pattern_pop(&pattern)];
    while (pattern)
        sum += score[pattern_pop(&pattern)];
    return sum;
}

INLINE void best_row(const mapping *m, const vf *score, choice *c) {
    vf best = sum_over(m->rows[0], score);
    vu index = {0};
    for (uint32_t row = 1; row < m->count; row++) {
        vf sum = sum_over(m->rows[row], score);
        index = choose_u(sum > best, splat_u(row), index);
        best = larger(sum, best);
    }
    c->index = (wide){{index}};
    c->pattern = pattern_of(m, c->index);
}

/* Extends beaten[], the rank of each score from 0, from the first `from` scores to the first `to`.
 */
INLINE void rank_scores(const vf *score, int from, int to, vi *beaten) {
    for (int n = from; n < to; n++) {
        vi own = {0};
        for (int other = 0; other < n; other++) {
            vi wins = score[n] > score[other];
            beaten[other] -= wins;
            own += wins;
        }
        beaten[n] = own + n;
    }
}

/* Adds to the pattern the k best of the first `limit` subcarriers, and returns their sum. */
INLINE vf take_best(const vf *score, const vi *beaten, int limit, int k, wide *pattern) {
    vf sum = {0};
    for (int n = 0; n < limit; n++) {
        vi taken = beaten[n] < k;
        sum += where(taken, score[n]);
        if (n < 32)
            pattern->half[0] |= (vu)taken & 1U << n;
        else
            pattern->half[1] |= (vu)taken & 1U << (n - 32);
    }
    return sum;
}

/* The best of the families that link/mapping.c describes, from the lowest limit up. */
static wide best_legal_pattern(const mapping *m, const vf *score) {
    vi beaten[MAX_N];
    vf best = splat(-INFINITY);
    wide chosen = {0};
    uint64_t shared = m->first_illegal;
    for (int open = 1, ranked = 0; shared; open++) {
        int limit = pattern_pop(&shared);
        if (limit < open)
            continue;
        rank_scores(score, ranked, limit, beaten);
        ranked = limit;
        wide pattern = {{splat_u((uint32_t)shared), splat_u((uint32_t)(shared >> 32))}};
        vf sum = take_best(score, beaten, limit, open, &pattern);
        if (shared)
            sum += sum_over(shared, score);
        for (int half = 0; half < 2; half++)
            chosen.half[half] = choose_u(sum > best, pattern.half[half], chosen.half[half]);
        best = larger(sum, best);
    }
    return chosen;
}

static void best_combination(const imlab_link *link, const vf *score, choice *c) {
    const mapping *m = &link->mapping;
    c->pattern = (wide){0};
    if (m->first_illegal && link->illegal == ILLEGAL_REPAIR) {
        c->pattern = best_legal_pattern(m, score);
    } else {
        vi beaten[MAX_N];
        rank_scores(score, 0, m->n, beaten);
        take_best(score, beaten, m->n, m->k, &c->pattern);
    }
    for (int lane = 0; lane < LANES; lane++)
        wide_set(&c->index, lane, mapping_rank(m, wide_get(&c->pattern, lane)) & (m->count - 1));
}

static void choose_subblock(const fast_engine *e, choice *c) {
    const imlab_link *link = e->link;
    const mapping *m = &link->mapping;
    if (m->combinatorial && (m->count > SHORT_TABLE || link->illegal == ILLEGAL_TRUNCATE))
        best_combination(link, e->evidence.score, c);
    else
        best_row(m, e->evidence.score, c);
    gather_symbols(link, e->evidence.label, c);
}

/* Adds a weight to odds[bit][value] for each of the `width` bits of a field. */
INLINE void add_to_odds(vf *odds, int width, uint64_t field, vf weight) {
    for (int bit = 0; bit < width; bit++)
        odds[2 * bit + (int)((field >> (width - 1 - bit)) & 1)] += weight;
}

/* odds[bit][2] as probabilities, from weight[label]. Returns the total weight. */
static vf odds_of_labels(const vf *weight, int width, vf *odds) {
    ZERO(odds, 2 * width);
    for (int label = 0; label < 1 << width; label++)
        add_to_odds(odds, width, (uint64_t)label, weight[label]);
    vf total = odds[0] + odds[1] + 1e-30F, share = 1 / total;
    for (int i = 0; i < 2 * width; i++)
        odds[i] *= share;
    return total;
}

/* Weighs every pattern into index_odds[p1][2] and into share[k][n]: symbol k lies on subcarrier n.
 */
static void weigh_patterns(const fast_engine *e, vf *index_odds) {
    const mapping *m = &e->link->mapping;
    const evidence *v = &e->evidence;
    vf best = splat(-INFINITY);
    for (uint64_t row = 0; row < m->count; row++)
        best = larger(sum_over(m->rows[row], v->lambda), best);
    ZERO(index_odds, 2 * m->p1);
    ZERO(v->share, m->k * m->n);
    for (uint64_t row = 0; row < m->count; row++) {
        uint64_t pattern = m->rows[row];
        vf behind = sum_over(pattern, v->lambda) - best;
        if (!has_weight(behind))
            continue;
        vf weight = weight_of(behind);
        add_to_odds(index_odds, m->p1, row, weight);
        for (vf *share = v->share; pattern; share += m->n)
            share[pattern_pop(&pattern)] += weight;
    }
}

/* llr[p], as scheme/parts/decide.c computes them. */
static void soft_bits(const fast_engine *e, vf *llr) {
    const imlab_link *link = e->link;
    const evidence *v = &e->evidence;
    int width = e->alphabet.bits;
    vf index_odds[2 * 16];
    _Static_assert(MAX_TABLE_ROWS == 1 << 16, "index_odds holds a table's index bits");
    weigh_patterns(e, index_odds);
    for (int bit = 0; bit < link->p1; bit++)
        *llr++ = log_odds(index_odds + 2 * bit);
    for (int k = 0; k < link->k; k++)
        for (int bit = 0; bit < width; bit++) {
            vf odds[2] = {{0}, {0}};
            for (int n = k; n <= k + link->n - link->k; n++) {
                odds[0] += v->share[k * link->n + n] * v->odds[2 * (n * width + bit)];
                odds[1] += v->share[k * link->n + n] * v->odds[2 * (n * width + bit) + 1];
            }
            *llr++ = log_odds(odds);
        }
}

/* Files a choice, and the bit LLRs of e->evidence, as antenna t's in all lanes. */
INLINE void emit_antenna(fast_engine *e, int t, const choice *c) {
    emit_choice(e, t, ~(vi){0}, c);
    if (e->soft)
        soft_bits(e, e->bit_llr + t * e->link->p);
}

#endif
