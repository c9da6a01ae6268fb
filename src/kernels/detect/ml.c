/* ml, in lanes. detect/ml.c explains the two stages. */
#include "kernels/detect/tree.h"

typedef struct {
    const detector_setup *setup;
    const imlab_link *link;
    tree *tree;
    uint16_t *states; /* [combination][n] */
    vf *best;         /* [n][state]: the least distance */
    vu *labels;       /* [n][state]: its vector */
    /* For soft output: */
    vf *total;       /* [n][state]: -ln of the total weight */
    vf *weights;     /* [n][state][t][choice] */
    vf *bit_weights; /* [t][p][2] */
} ml_lanes;

static void *prepare(const detector_setup *setup, arena *memory) {
    const imlab_link *link = setup->link;
    int cells = link->n * joint_states(link);
    ml_lanes *s = TAKE(memory, ml_lanes, 1);
    if (!s)
        return NULL;
    *s = (ml_lanes){
        .setup = setup,
        .link = link,
        .tree = tree_open(setup, memory),
        .states = TAKE(memory, uint16_t, (int)joint_count(link) * link->n),
        .best = TAKE(memory, vf, cells),
        .labels = TAKE(memory, vu, cells),
        .total = TAKE(memory, vf, cells),
        .weights = TAKE(memory, vf, setup->soft ? cells * link->tx * choice_count(link) : 0),
        .bit_weights = TAKE(memory, vf, 2 * link->block_bits),
    };
    for (uint32_t c = 0; s->states && c < joint_count(link) && !cancelled(setup->cancel); c++)
        for (int n = 0; n < link->n; n++)
            s->states[(int)c * link->n + n] = (uint16_t)joint_state(link, c, n);
    return s;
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

static combination cheapest_combination(const ml_lanes *s, const vf *cost) {
    const int count = s->link->n, states = joint_states(s->link);
    const uint16_t *state = s->states;
    combination best = {splat(INFINITY), {0}};
    for (uint32_t c = 0, end = joint_count(s->link); c < end; c++, state += count)
        offer(&best.sum, &best.number,
              count == 4 ? sum_of_cells(cost, state, 4, states)
                         : sum_of_cells(cost, state, count, states),
              splat_u(c));
    return best;
}

static void emit_combination(const ml_lanes *s, vu number, batch *b) {
    const imlab_link *link = s->link;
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
            label[n] = (vectors[n] >> (t * s->link->constellation.bits)) &
                       (uint32_t)(s->link->constellation.size - 1);
        gather_symbols(link, label, &c);
        emit_choice(link, b->bits, t, ~(vi){0}, &c);
    }
}

/* For subcarrier n in each state: leaves each antenna's odds[bit][2] in the place of its weights,
 * and -ln of the state's total weight in s->total. */
static void weigh_states(const ml_lanes *s, int n, batch *b) {
    const int tx = s->link->tx, choices = choice_count(s->link);
    int states = joint_states(s->link), width = s->link->constellation.bits;
    vf *weights = s->weights + n * states * tx * choices;
    tree_weigh(s->tree, s->best + n * states, weights, true);
    for (int state = 0; state < states; state++) {
        vf total = {0}, odds[2 * MAX_LABEL_BITS];
        for (int i = 0; i < choices; i++)
            total += weights[i];
        /* At an SNR beyond single precision even the best vector can lose its weight. */
        b->imprecise |= ~(total > 1e-3F);
        s->total[n * states + state] = s->best[n * states + state] / b->n0 - logarithm(total);
        for (int t = 0; t < tx; t++, weights += choices) {
            odds_of_labels(weights, width, odds);
            COPY(weights, odds, 2 * width);
        }
    }
}

static void add_combination(const ml_lanes *s, uint32_t c, vf weight) {
    const imlab_link *link = s->link;
    int width = s->link->constellation.bits;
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

static void joint_soft_bits(const ml_lanes *s, batch *b) {
    const imlab_link *link = s->link;
    vf least = cheapest_combination(s, s->total).sum;
    ZERO(s->bit_weights, 2 * link->block_bits);
    for (uint32_t c = 0; c < joint_count(link) && !cancelled(s->setup->cancel); c++) {
        vf behind = least - sum_of_cells(s->total, s->states + (int)c * link->n, link->n,
                                         joint_states(link));
        if (has_weight(behind))
            add_combination(s, c, weight_of(behind));
    }
    for (int bit = 0; bit < link->block_bits; bit++)
        b->bit_llr[bit] = log_odds(s->bit_weights + 2 * bit);
}

static void detect(void *own, batch *b) {
    const ml_lanes *s = own;
    const int states = joint_states(s->link);
    for (int n = 0; n < s->link->n; n++) {
        tree_factor(s->tree, b, n);
        tree_minimise(s->tree, s->best + n * states, s->labels + n * states);
        if (s->setup->soft)
            weigh_states(s, n, b);
    }
    emit_combination(s, cheapest_combination(s, s->best).number, b);
    if (s->setup->soft)
        joint_soft_bits(s, b);
}

const detector_kernel ml_kernel PER_ISA(ml_kernel) = {
    .open = prepare,
    .detect = detect,
};
