/* ml and near-ml, in lanes. detect/ml.c and detect/near_ml.c explain the algorithms. */
#ifndef KERNELS_ML_H
#define KERNELS_ML_H

#include "kernels/tree.h"

static void prepare_search(fast_engine *e) {
    const imlab_link *link = e->link;
    search_lanes *s = &e->search;
    int cells = link->n * joint_states(link), choices = link->tx * choice_count(link);
    bool joint = kernel_of(link) == ML_KERNEL;
    s->columns = TAKE(&e->memory, vc, (link->tx + 1) * link->h_rows);
    s->steps = TAKE(&e->memory, vc, choices * link->tx);
    s->best = TAKE(&e->memory, vf, cells);
    s->labels = TAKE(&e->memory, vu, cells);
    s->reference = TAKE(&e->memory, vf, cells);
    s->weights = TAKE(&e->memory, vf, (joint && e->soft ? cells : link->n) * choices);
    if (!joint)
        return;
    s->bit_weights = TAKE(&e->memory, vf, 2 * link->block_bits);
    s->states = TAKE(&e->memory, uint16_t, (int)joint_count(link) * link->n);
    for (uint32_t c = 0; s->states && c < joint_count(link) && !cancelled(e->cancel); c++)
        for (int n = 0; n < link->n; n++)
            s->states[(int)c * link->n + n] = (uint16_t)joint_state(link, c, n);
}

/* The sum of value[n][state] over the states of one combination. */
INLINE vf sum_of_cells(const vf *value, const uint16_t *state, int count, int states) {
    vf sum = value[state[0]];
    for (int n = 1; n < count; n++)
        sum += value[n * states + state[n]];
    return sum;
}

typedef struct {
    vf sum;
    vu number;
} combination;

static combination cheapest_combination(const fast_engine *e, const vf *cost) {
    const int count = e->link->n, states = joint_states(e->link);
    const uint16_t *state = e->search.states;
    combination best = {splat(INFINITY), {0}};
    for (uint32_t c = 0, end = joint_count(e->link); c < end; c++, state += count)
        offer(&best.sum, &best.number,
              count == 4 ? sum_of_cells(cost, state, 4, states)
                         : sum_of_cells(cost, state, count, states),
              splat_u(c));
    return best;
}

static void emit_combination(fast_engine *e, vu number) {
    const imlab_link *link = e->link;
    const search_lanes *s = &e->search;
    vu vectors[MAX_N], label[MAX_N];
    for (int n = 0; n < link->n; n++)
        for (int lane = 0; lane < LANES; lane++) {
            int state = s->states[(int)number[lane] * link->n + n];
            vectors[n][lane] = s->labels[n * joint_states(link) + state][lane];
        }
    for (int t = 0; t < link->tx; t++) {
        choice c;
        c.index = (wide){{(number >> (t * link->p1)) & (uint32_t)(link->mapping.count - 1)}};
        c.pattern = pattern_of(&link->mapping, c.index);
        for (int n = 0; n < link->n; n++)
            label[n] = (vectors[n] >> (t * e->alphabet.bits)) & (uint32_t)(e->alphabet.size - 1);
        gather_symbols(link, label, &c);
        emit_choice(e, t, ~(vi){0}, &c);
    }
}

/* For subcarrier n in each state: leaves each antenna's odds[bit][2] in the place of its weights,
 * and -ln of the state's total weight in search.reference. */
static void weigh_states(fast_engine *e, tree *w, int n) {
    int states = joint_states(e->link), width = e->alphabet.bits;
    vf *weights = e->search.weights + n * states * w->tx * w->choices;
    weigh_tree(w, w->best, weights, true);
    for (int state = 0; state < states; state++) {
        vf total = {0}, odds[2 * MAX_LABEL_BITS];
        for (int s = 0; s < w->choices; s++)
            total += weights[s];
        /* At an SNR beyond single precision even the best vector can lose its weight. */
        e->imprecise |= ~(total > 1e-3F);
        e->search.reference[n * states + state] = w->best[state] / e->n0 - logarithm(total);
        for (int t = 0; t < w->tx; t++, weights += w->choices) {
            odds_of_labels(weights, width, odds);
            COPY(weights, odds, 2 * width);
        }
    }
}

static void add_combination(fast_engine *e, uint32_t c, vf weight) {
    const imlab_link *link = e->link;
    const search_lanes *s = &e->search;
    int width = e->alphabet.bits;
    for (int t = 0; t < link->tx; t++) {
        uint32_t index = joint_index(link, c, t);
        uint64_t pattern = mapping_pattern(&link->mapping, index);
        vf *bits = s->bit_weights + 2 * t * link->p;
        add_to_odds(bits, link->p1, index, weight);
        for (bits += 2 * link->p1; pattern; bits += 2 * width) {
            int n = pattern_pop(&pattern);
            int cell = n * joint_states(link) + s->states[(int)c * link->n + n];
            const vf *odds = s->weights + (cell * link->tx + t) * choice_count(link);
            for (int i = 0; i < 2 * width; i++)
                bits[i] += weight * odds[i];
        }
    }
}

static void joint_soft_bits(fast_engine *e) {
    const imlab_link *link = e->link;
    const search_lanes *s = &e->search;
    vf least = cheapest_combination(e, s->reference).sum;
    ZERO(s->bit_weights, 2 * link->block_bits);
    for (uint32_t c = 0; c < joint_count(link) && !cancelled(e->cancel); c++) {
        vf behind = least - sum_of_cells(s->reference, s->states + (int)c * link->n, link->n,
                                         joint_states(link));
        if (has_weight(behind))
            add_combination(e, c, weight_of(behind));
    }
    for (int bit = 0; bit < link->block_bits; bit++)
        e->bit_llr[bit] = log_odds(s->bit_weights + 2 * bit);
}

static void detect_ml(fast_engine *e) {
    tree w;
    for (int n = 0; n < e->link->n; n++) {
        factor_channel(e, n, &w);
        minimise_tree(&w);
        if (e->soft)
            weigh_states(e, &w, n);
    }
    emit_combination(e, cheapest_combination(e, e->search.best).number);
    if (e->soft)
        joint_soft_bits(e);
}

/* Sets each state's reference so that weights include the priors and the largest is 1. */
static void apply_priors(const fast_engine *e, const vf *best, vf *reference) {
    const imlab_link *link = e->link;
    float odds = (float)(e->alphabet.size * (link->n - link->k)) / (float)link->k; /* P(0)/P(s) */
    float bonus = odds > 0 ? e->n0 * logf(odds) : 0;
    vf least = splat(INFINITY);
    for (int state = 0; state < joint_states(link); state++) {
        reference[state] = splat(bonus * (float)__builtin_popcount((unsigned)state));
        least = smaller(best[state] - reference[state], least);
    }
    for (int state = 0; state < joint_states(link); state++)
        reference[state] += least;
}

/* e->evidence of subcarrier n from one antenna's weight[choice]. Returns the best symbol's. */
static vf weigh_marginals(fast_engine *e, int n, const vf *weight) {
    const evidence *v = &e->evidence;
    const alphabet *a = &e->alphabet;
    vf least = splat(0), floor = splat(expf(-CUTOFF));
    v->label[n] = (vu){0};
    for (int s = 0; s < a->size; s++)
        offer(&least, &v->label[n], -weight[s], splat_u((uint32_t)s));
    vf silence = splat(1);
    if (e->link->k < e->link->n)
        silence = weight[a->size] + floor;
    v->score[n] = logarithm((floor - least) / silence);
    if (e->soft)
        v->lambda[n] = logarithm(
            (odds_of_labels(weight, a->bits, v->odds + 2 * n * a->bits) + floor) / silence);
    return -least;
}

/* Marks the lanes that need the log domain. A decision does if it rests on a weight near the
 * cutoff. LLRs do much sooner: they weigh rivals up to TRUSTED_LLR behind the chosen pattern, which
 * itself lies behind wherever a subcarrier would rather be otherwise. `silence` is subcarrier 0's.
 */
static void flag_near_cutoff(fast_engine *e, const choice *c, const vf *best_symbol,
                             const vf *silence) {
    const imlab_link *link = e->link;
    const float margin = 4; /* nats: what is cut off then moves an LLR by about 0.02 */
    /* LLRs know only legal patterns, and truncation may have chosen another. */
    wide legal = e->soft ? pattern_of(&link->mapping, c->index) : c->pattern;
    vf share = splat(1);
    for (int n = 0; n < link->n; n++, silence += link->tx * choice_count(link)) {
        e->imprecise |=
            choose(is_active(&c->pattern, n), best_symbol[n], *silence) < expf(-TRUSTED_LLR);
        if (e->soft)
            share *= choose(is_active(&legal, n), best_symbol[n], *silence) /
                     larger(best_symbol[n], *silence);
    }
    e->imprecise |= share < expf(TRUSTED_LLR + margin - CUTOFF);
}

static void detect_near_ml(fast_engine *e) {
    const imlab_link *link = e->link;
    const int choices = choice_count(link);
    vf *weights = e->search.weights, best_symbol[MAX_N];
    tree w;
    choice c;
    for (int n = 0; n < link->n; n++) {
        factor_channel(e, n, &w);
        minimise_tree(&w);
        apply_priors(e, w.best, e->search.reference);
        weigh_tree(&w, e->search.reference, weights + n * link->tx * choices, false);
    }
    for (int t = 0; t < link->tx; t++) {
        for (int n = 0; n < link->n; n++)
            best_symbol[n] = weigh_marginals(e, n, weights + (n * link->tx + t) * choices);
        choose_subblock(e, &c);
        emit_antenna(e, t, &c);
        flag_near_cutoff(e, &c, best_symbol, weights + (t + 1) * choices - 1);
    }
}

#endif
