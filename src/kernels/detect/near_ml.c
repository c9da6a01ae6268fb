/* near-ml, in lanes. detect/near_ml.c explains it. */
#include "kernels/detect/patterns.h"
#include "kernels/detect/tree.h"

typedef struct {
    const detector_setup *setup;
    tree *tree;
    vf *best, *reference; /* [state] */
    float *log_prior;     /* [state]: of each of its vectors, against one without a silence */
    vf *weights;          /* [n][t][choice] */
    evidence evidence;
    /* For the second look: */
    vf *by_state;   /* [state][t][choice] */
    vf *lead;       /* [n][t]: ln of the unit of its symbols' weights, over that of its silence */
    vu *first_bits; /* what the first look decided */
} near_ml_lanes;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    near_ml_lanes *s = TAKE(memory, near_ml_lanes, 1);
    if (s)
        *s = (near_ml_lanes){
            .setup = setup,
            .tree = tree_open(setup, memory),
            .best = TAKE(memory, vf, joint_states(modem)),
            .reference = TAKE(memory, vf, joint_states(modem)),
            .weights = TAKE(memory, vf, receiver->n * receiver->tx * choice_count(modem)),
            .evidence = evidence_prepare(modem, memory),
            .log_prior = TAKE(memory, float, joint_states(modem)),
            .by_state = TAKE(memory, vf, joint_states(modem) * receiver->tx * choice_count(modem)),
            .lead = TAKE(memory, vf, receiver->n * receiver->tx),
            .first_bits = TAKE(memory, vu, block_words(modem)),
        };
    float odds = (float)(modem->constellation.size * (receiver->n - modem->k)) /
                 (float)modem->k; /* P(0)/P(s) */
    for (int state = 1; s && s->log_prior && state < joint_states(modem); state++)
        s->log_prior[state] = logf(odds) * (float)__builtin_popcount((unsigned)state);
    return s;
}

/* Sets each state's reference so that weights include the priors and the largest is 1. */
static void apply_priors(const near_ml_lanes *s, float n0) {
    const int states = joint_states(s->setup->receiver->modem);
    vf least = splat(INFINITY);
    for (int state = 0; state < states; state++)
        least = smaller(s->best[state] - splat(n0 * s->log_prior[state]), least);
    for (int state = 0; state < states; state++)
        s->reference[state] = least + n0 * s->log_prior[state];
}

/* The evidence of subcarrier n from one antenna's weight[choice]. Returns the best symbol's. */
static vf weigh_marginals(const detector_setup *setup, const evidence *v, int n, const vf *weight) {
    const alphabet *a = &setup->alphabet;
    vf least = splat(0), floor = splat(expf(-CUTOFF));
    v->label[n] = (vu){0};
    for (int s = 0; s < a->size; s++)
        offer(&least, &v->label[n], -weight[s], splat_u((uint32_t)s));
    vf silence = splat(1);
    if (setup->receiver->modem->k < setup->receiver->n)
        silence = weight[a->size] + floor;
    v->score[n] = logarithm((floor - least) / silence);
    if (setup->soft)
        v->lambda[n] = logarithm(
            (odds_of_labels(weight, a->bits, v->odds + 2 * n * a->bits) + floor) / silence);
    return -least;
}

/* Returns the lanes that need the log domain. A decision does if it rests on a weight near the
 * cutoff. LLRs do much sooner: they weigh rivals up to TRUSTED_LLR behind the chosen pattern, which
 * itself lies behind wherever a subcarrier would rather be otherwise. `silence` is subcarrier 0's.
 */
static vi near_cutoff(const detector_setup *setup, const choice *c, const vf *best_symbol,
                      const vf *silence) {
    const link_receiver *receiver = setup->receiver;
    const float margin = 4; /* nats: what is cut off then moves an LLR by about 0.02 */
    /* LLRs know only legal patterns, and truncation may have chosen another. */
    wide legal = setup->soft ? pattern_of(&receiver->modem->mapping, c->index) : c->pattern;
    vf share = splat(1);
    vi near = {0};
    for (int n = 0; n < receiver->n; n++, silence += receiver->tx * choice_count(receiver->modem)) {
        near |= choose(is_active(&c->pattern, n), best_symbol[n], *silence) < expf(-TRUSTED_LLR);
        if (setup->soft)
            share *= choose(is_active(&legal, n), best_symbol[n], *silence) /
                     larger(best_symbol[n], *silence);
    }
    return near | (share < expf(TRUSTED_LLR + margin - CUTOFF));
}

/* Sums s->by_state into antenna t's weight[choice], and returns its lead. */
static vf weigh_apart(const near_ml_lanes *s, int t, float n0, vf *weight) {
    const link_receiver *receiver = s->setup->receiver;
    const link_modem *modem = receiver->modem;
    const int choices = choice_count(modem), silence = choices - 1;
    vf least[2] = {splat(INFINITY), splat(INFINITY)}; /* by whether it is silent */
    for (int state = 0; state < joint_states(modem); state++)
        least[state >> t & 1] = smaller(s->reference[state], least[state >> t & 1]);
    ZERO(weight, choices);
    for (int state = 0; state < joint_states(modem); state++) {
        const int silent = state >> t & 1;
        const vf share = weight_of((least[silent] - s->reference[state]) / n0);
        const vf *own = s->by_state + (state * receiver->tx + t) * choices;
        for (int i = silent ? silence : 0; i < silence + silent; i++)
            weight[i] = fused(share, own[i], weight[i]);
    }
    return (least[1] - least[0]) / n0;
}

/* Weighs each vector against the best of its own state, so that an antenna's silence and its best
 * symbol both keep a weight, however unlikely one of them is. That visits more of the tree. */
static void weigh_by_states(const near_ml_lanes *s, int n, float n0, vf *weights) {
    const link_receiver *receiver = s->setup->receiver;
    tree_weigh(s->tree, s->best, s->by_state, true);
    for (int state = 0; state < joint_states(receiver->modem); state++)
        s->reference[state] = s->best[state] - splat(n0 * s->log_prior[state]);
    for (int t = 0; t < receiver->tx; t++)
        s->lead[n * receiver->tx + t] =
            weigh_apart(s, t, n0, weights + t * choice_count(receiver->modem));
}

static void weigh(const near_ml_lanes *s, const batch *b, int n, bool by_states) {
    vf *weights = s->weights + n * s->setup->receiver->tx * choice_count(s->setup->receiver->modem);
    tree_factor(s->tree, b, n);
    tree_minimise(s->tree, s->best, NULL);
    if (by_states) {
        weigh_by_states(s, n, b->n0, weights);
        return;
    }
    apply_priors(s, b->n0);
    tree_weigh(s->tree, s->reference, weights, false);
}

/* Decides all lanes, and returns those that are near the cutoff. */
static vi look(const near_ml_lanes *s, batch *b, bool by_states) {
    const link_receiver *receiver = s->setup->receiver;
    const int choices = choice_count(receiver->modem);
    vf best_symbol[MAX_N];
    vi near = {0};
    choice c;
    for (int n = 0; n < receiver->n; n++)
        weigh(s, b, n, by_states);
    for (int t = 0; t < receiver->tx; t++) {
        for (int n = 0; n < receiver->n; n++)
            best_symbol[n] = weigh_marginals(s->setup, &s->evidence, n,
                                             s->weights + (n * receiver->tx + t) * choices);
        for (int n = 0; by_states && n < receiver->n; n++)
            s->evidence.score[n] += s->lead[n * receiver->tx + t];
        choose_subblock(receiver, &s->evidence, &c);
        emit_antenna(s->setup, &s->evidence, t, &c, b);
        near |= near_cutoff(s->setup, &c, best_symbol, s->weights + (t + 1) * choices - 1);
    }
    return near;
}

/* In noise far louder than N0F, as in splitting, most lanes are near the cutoff. For hard decisions
 * a second look is much quicker than double precision. */
static void detect(void *own, batch *b) {
    const near_ml_lanes *s = own;
    const link_receiver *receiver = s->setup->receiver;
    const link_modem *modem = receiver->modem;
    b->imprecise = look(s, b, false);
    if (s->setup->soft || modem->k == receiver->n || !any(b->imprecise))
        return;
    COPY(s->first_bits, b->bits, block_words(modem));
    ZERO(b->bits, block_words(modem));
    const vi again = b->imprecise;
    b->imprecise &= look(s, b, true);
    for (int word = 0; word < block_words(modem); word++)
        b->bits[word] = choose_u(again, b->bits[word], s->first_bits[word]);
}

const detector_kernel near_ml_kernel PER_ISA(near_ml_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = patterns_fit,
};
