/* ml, in lanes. detect/ml.c explains the two stages. A cell is a subcarrier in one state. */
#include "kernels/detect/tree.h"

typedef struct {
    const detector_setup *setup;
    const link_receiver *receiver;
    tree *tree;
    uint16_t *states; /* [combination][n] */
    vf *best;         /* [cell]: the least distance */
    vu *labels;       /* [cell]: its vector */
    /* For soft output: */
    vf reach;         /* the distance up to which a subblock has weight */
    uint32_t *rivals; /* the combinations that have such a subblock in some lane */
    int rival_count;
    vf *through;       /* [cell]: the least distance of a whole subblock that has this cell */
    vf *weights;       /* [cell][t][choice] */
    vf *share;         /* [cell]: 1 over their total for one antenna */
    vf *cost;          /* [cell]: -ln of the total weight of its vectors */
    vf *index_weights; /* [t][p1][2] */
    vf *label_weights; /* [t][k][label] */
} ml_lanes;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    int cells = receiver->n * joint_states(modem), soft_cells = setup->soft ? cells : 0;
    ml_lanes *s = TAKE(memory, ml_lanes, 1);
    if (!s)
        return NULL;
    *s = (ml_lanes){
        .setup = setup,
        .receiver = receiver,
        .tree = tree_open(setup, memory),
        .states = TAKE(memory, uint16_t, (int)joint_count(modem) * receiver->n),
        .best = TAKE(memory, vf, cells),
        .labels = TAKE(memory, vu, cells),
        .rivals = TAKE(memory, uint32_t, setup->soft ? joint_count(modem) : 0),
        .through = TAKE(memory, vf, soft_cells),
        .cost = TAKE(memory, vf, soft_cells),
        .weights = TAKE(memory, vf, soft_cells * receiver->tx * choice_count(modem)),
        .share = TAKE(memory, vf, soft_cells),
        .label_weights =
            TAKE(memory, vf, setup->soft ? receiver->tx * modem->k * modem->constellation.size : 0),
        .index_weights = TAKE(memory, vf, setup->soft ? 2 * receiver->tx * modem->p1 : 0),
    };
    for (uint32_t c = 0; s->states && c < joint_count(modem) && !cancelled(setup->cancel); c++)
        for (int n = 0; n < receiver->n; n++)
            s->states[(int)c * receiver->n + n] = (uint16_t)joint_state(modem, c, n);
    return s;
}

/* The table of states. As a local, its sizes stay in registers while results are stored. */
typedef struct {
    const uint16_t *states;
    ptrdiff_t subcarriers, per_subcarrier;
    uint32_t count;
} combinations;

INLINE combinations combinations_of(const ml_lanes *s) {
    return (combinations){s->states, s->receiver->n, joint_states(s->receiver->modem),
                          joint_count(s->receiver->modem)};
}

INLINE ptrdiff_t cell_of(combinations all, uint32_t c, ptrdiff_t n) {
    return n * all.per_subcarrier + all.states[c * all.subcarriers + n];
}

/* The sum of value[cell] over the cells of combination c. */
INLINE vf sum_of_cells(combinations all, const vf *value, uint32_t c) {
    vf sum = value[cell_of(all, c, 0)];
    if (all.subcarriers == SHORT_N)
        return sum + value[cell_of(all, c, 1)] + value[cell_of(all, c, 2)] +
               value[cell_of(all, c, 3)];
    for (int n = 1; n < all.subcarriers; n++)
        sum += value[cell_of(all, c, n)];
    return sum;
}

typedef struct {
    vf sum;
    vu number;
} combination;

static combination cheapest_combination(const ml_lanes *s) {
    const combinations all = combinations_of(s);
    combination best = {splat(INFINITY), {0}};
    for (uint32_t c = 0; c < all.count; c++)
        offer(&best.sum, &best.number, sum_of_cells(all, s->best, c), splat_u(c));
    return best;
}

/* The best vector of subcarrier n, in the state that the antennas' patterns give it. */
static vu vector_on(const ml_lanes *s, const choice *c, int n) {
    const int states = joint_states(s->receiver->modem);
    vi state = {0};
    vu vector = s->labels[n * states];
    for (int t = 0; states > 1 && t < s->receiver->tx; t++)
        state |= (vi)((vu)~is_active(&c[t].pattern, n) & 1U << t);
    for (int i = 1; i < states; i++)
        vector = choose_u(state == i, s->labels[n * states + i], vector);
    return vector;
}

static void emit_combination(const ml_lanes *s, vu number, batch *b) {
    const link_receiver *receiver = s->receiver;
    const link_modem *modem = receiver->modem;
    vu vectors[MAX_N], label[MAX_N];
    choice c[MAX_TX];
    for (int t = 0; t < receiver->tx; t++) {
        c[t].index = (wide){{(number >> (t * modem->p1)) & (uint32_t)(modem->mapping.count - 1)}};
        c[t].pattern = pattern_of(&modem->mapping, c[t].index);
    }
    for (int n = 0; n < receiver->n; n++)
        vectors[n] = vector_on(s, c, n);
    for (int t = 0; t < receiver->tx; t++) {
        for (int n = 0; n < receiver->n; n++)
            label[n] = (vectors[n] >> (t * modem->constellation.bits)) &
                       (uint32_t)(modem->constellation.size - 1);
        gather_symbols(modem, label, &c[t]);
        emit_choice(modem, b->bits, t, ~(vi){0}, &c[t]);
    }
}

/* A sum over a rival's cells. It is infinite in the lanes where that is out of reach, so that no
 * lane's result depends on the others. */
INLINE vf sum_of_rival(const ml_lanes *s, combinations all, const vf *value, int i) {
    return choose(sum_of_cells(all, s->best, s->rivals[i]) > s->reach, splat(INFINITY),
                  sum_of_cells(all, value, s->rivals[i]));
}

/* Fills `rivals` and `through`. */
static void find_rivals(ml_lanes *s, vf reach) {
    const combinations all = combinations_of(s);
    int found = 0;
    for (uint32_t c = 0; c < all.count; c++) {
        s->rivals[found] = c;
        found += any(sum_of_cells(all, s->best, c) <= reach);
    }
    s->rival_count = found;
    s->reach = reach;
    for (int cell = 0; cell < all.subcarriers * all.per_subcarrier; cell++)
        s->through[cell] = splat(INFINITY);
    for (int i = 0; i < found; i++) {
        vf sum = sum_of_rival(s, all, s->best, i);
        for (int n = 0; n < all.subcarriers; n++) {
            vf *through = s->through + cell_of(all, s->rivals[i], n);
            *through = smaller(sum, *through);
        }
    }
}

/* Fills `weights`, `share` and `cost` of subcarrier n. Each vector is weighed as the best subblock
 * that has it, against the best of all. Most then lie so far behind that the tree skips them. */
static void weigh_cells(const ml_lanes *s, int n, vf least, batch *b) {
    const int choices = choice_count(s->receiver->modem), size = s->receiver->tx * choices;
    const int first = n * joint_states(s->receiver->modem),
              end = first + joint_states(s->receiver->modem);
    const vf precision = splat(1 / b->n0);
    vf *reference = s->cost;
    for (int cell = first; cell < end; cell++)
        reference[cell] = s->best[cell] - (s->through[cell] - least);
    tree_weigh(s->tree, reference + first, s->weights + first * size, true);
    for (int cell = first; cell < end; cell++) {
        if (!any_above(splat(INFINITY), s->through[cell]))
            continue;
        vf total = {0};
        for (int i = 0; i < choices; i++)
            total += s->weights[cell * size + i];
        /* At an SNR beyond single precision even the best vector can lose its weight. */
        b->imprecise |= (s->through[cell] == least) & ~(total > 1e-3F);
        s->share[cell] = 1 / (total + 1e-30F);
        s->cost[cell] =
            choose(total > 0, reference[cell] * precision - logarithm(total), splat(INFINITY));
    }
}

INLINE void add_combination(const ml_lanes *s, combinations all, int size, uint32_t c, vf weight) {
    const link_receiver *receiver = s->receiver;
    const link_modem *modem = receiver->modem;
    const int tx = receiver->tx, choices = choice_count(modem);
    vf *sum = s->label_weights;
    for (int t = 0; t < tx; t++) {
        uint32_t index = joint_index(modem, c, t);
        add_to_odds(s->index_weights + 2 * t * modem->p1, modem->p1, index, weight);
        for (uint64_t pattern = mapping_pattern(&modem->mapping, index); pattern; sum += size) {
            ptrdiff_t cell = cell_of(all, c, pattern_pop(&pattern));
            const vf *own = s->weights + (cell * tx + t) * choices, share = weight * s->share[cell];
            UNROLL
            for (int label = 0; label < size; label++)
                sum[label] = fused(share, own[label], sum[label]);
        }
    }
}

static void weigh_rivals(const ml_lanes *s) {
    const link_receiver *receiver = s->receiver;
    const link_modem *modem = receiver->modem;
    const combinations all = combinations_of(s);
    const int size = modem->constellation.size;
    vf least = splat(INFINITY);
    for (int i = 0; i < s->rival_count; i++)
        least = smaller(sum_of_rival(s, all, s->cost, i), least);
    ZERO(s->index_weights, 2 * receiver->tx * modem->p1);
    ZERO(s->label_weights, receiver->tx * modem->k * size);
    for (int i = 0; i < s->rival_count && !cancelled(s->setup->cancel); i++) {
        vf weight = weight_of(least - sum_of_rival(s, all, s->cost, i));
        if (size == 4)
            add_combination(s, all, 4, s->rivals[i], weight);
        else
            add_combination(s, all, size, s->rivals[i], weight);
    }
}

static void write_llrs(const ml_lanes *s, vf *llr) {
    const link_receiver *receiver = s->receiver;
    const link_modem *modem = receiver->modem;
    const int width = modem->constellation.bits;
    const vf *weight = s->label_weights;
    for (int t = 0; t < receiver->tx; t++) {
        for (int bit = 0; bit < modem->p1; bit++)
            *llr++ = log_odds(s->index_weights + 2 * (t * modem->p1 + bit));
        for (int k = 0; k < modem->k; k++, weight += modem->constellation.size)
            for (int bit = 0; bit < width; bit++) {
                vf odds[2];
                sum_by_bit(weight, width, bit, odds);
                *llr++ = log_odds(odds);
            }
    }
}

static void detect(void *own, batch *b) {
    ml_lanes *s = own;
    const int states = joint_states(s->receiver->modem), count = s->receiver->n;
    for (int n = 0; n < count; n++) {
        tree_factor(s->tree, b, n);
        tree_minimise(s->tree, s->best + n * states, s->labels + n * states);
    }
    combination best = cheapest_combination(s);
    emit_combination(s, best.number, b);
    if (!s->setup->soft)
        return;
    b->imprecise |= ~(best.sum < INFINITY);
    find_rivals(s, best.sum + CUTOFF * b->n0);
    for (int n = count - 1; n >= 0; n--) {
        if (n < count - 1) /* the tree is still at the last one */
            tree_factor(s->tree, b, n);
        weigh_cells(s, n, best.sum, b);
    }
    weigh_rivals(s);
    write_llrs(s, b->bit_llr);
}

const detector_kernel ml_kernel PER_ISA(ml_kernel) = {
    .open = prepare,
    .detect = detect,
};
