#include "kernels/detect/patterns.h"

evidence evidence_prepare(const link_modem *modem, arena *memory) {
    return (evidence){
        .score = TAKE(memory, vf, modem->n),
        .label = TAKE(memory, vu, modem->n),
        .lambda = TAKE(memory, vf, modem->n),
        .odds = TAKE(memory, vf, 2 * modem->n * modem->constellation.bits),
        .share = TAKE(memory, vf, MAX(modem->k * modem->n, modem->constellation.size)),
    };
}

INLINE vf sum_over(uint64_t pattern, const vf *score) {
    vf sum = score[pattern_pop(&pattern)];
    while (pattern)
        sum += score[pattern_pop(&pattern)];
    return sum;
}

INLINE void best_row(const mapping *m, int k, const vf *score, choice *c) {
    const uint64_t *rows = m->rows;
    vf best = splat(-INFINITY);
    vu index = {0}, low = splat_u((uint32_t)rows[0]);
    for (uint32_t row = 0, count = (uint32_t)m->count; row < count; row++) {
        uint64_t pattern = rows[row];
        vf sum = score[pattern_pop(&pattern)];
        UNROLL
        for (int i = 1; i < k; i++)
            sum += score[pattern_pop(&pattern)];
        index = if_below(best, sum, splat_u(row), index);
        low = if_below(best, sum, splat_u((uint32_t)rows[row]), low);
        best = larger(sum, best);
    }
    c->index = (wide){{index}};
    c->pattern = m->n <= 32 ? (wide){{low}} : pattern_of(m, c->index);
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

/* Inlined, its large frame would slow the short tables. */
__attribute__((noinline)) static wide best_combination(const link_receiver *receiver,
                                                       const vf *score) {
    const mapping *m = &receiver->modem->mapping;
    if (m->first_illegal && receiver->modem->illegal == ILLEGAL_REPAIR)
        return best_legal_pattern(m, score);
    vi beaten[MAX_N];
    wide pattern = {0};
    rank_scores(score, 0, m->n, beaten);
    take_best(score, beaten, m->n, m->k, &pattern);
    return pattern;
}

INLINE void find_pattern(const link_receiver *receiver, const vf *score, bool with_index,
                         choice *c) {
    const mapping *m = &receiver->modem->mapping;
    if (receiver->modem->illegal == ILLEGAL_TRUNCATE ||
        (m->combinatorial && m->count > SHORT_TABLE)) {
        c->pattern = best_combination(receiver, score);
        for (int lane = 0; with_index && lane < LANES; lane++)
            wide_set(&c->index, lane, mapping_truncate(m, wide_get(&c->pattern, lane)));
    } else if (m->k == 2) {
        best_row(m, 2, score, c);
    } else if (m->k == 3) {
        best_row(m, 3, score, c);
    } else {
        best_row(m, m->k, score, c);
    }
}

wide best_pattern(const link_receiver *receiver, const vf *score) {
    choice c;
    find_pattern(receiver, score, false, &c);
    return c.pattern;
}

void choose_pattern(const link_receiver *receiver, const vf *score, choice *c) {
    find_pattern(receiver, score, true, c);
}

void choose_subblock(const link_receiver *receiver, const evidence *v, choice *c) {
    find_pattern(receiver, v->score, true, c);
    gather_symbols(receiver->modem, v->label, c);
}

/* Weighs every pattern into index_odds[p1][2] and into share[k][n]: symbol k lies on subcarrier n.
 */
static void weigh_patterns(const mapping *m, const evidence *v, vf *index_odds) {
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

void soft_bits(const link_modem *modem, const evidence *v, vf *llr) {
    int width = modem->constellation.bits;
    vf index_odds[2 * 16];
    _Static_assert(MAX_TABLE_ROWS == 1 << 16, "index_odds holds a table's index bits");
    weigh_patterns(&modem->mapping, v, index_odds);
    for (int bit = 0; bit < modem->p1; bit++)
        *llr++ = log_odds(index_odds + 2 * bit);
    for (int k = 0; k < modem->k; k++)
        for (int bit = 0; bit < width; bit++) {
            vf odds[2] = {{0}, {0}};
            for (int n = k; n <= k + modem->n - modem->k; n++) {
                odds[0] += v->share[k * modem->n + n] * v->odds[2 * (n * width + bit)];
                odds[1] += v->share[k * modem->n + n] * v->odds[2 * (n * width + bit) + 1];
            }
            *llr++ = log_odds(odds);
        }
}
