#include "kernels/detect/tree.h"

/* Choices for all antennas but the first, waiting to be weighed. */
typedef struct {
    vc residual;
    vf distance;
    int state;
    uint64_t path; /* antenna t's choice in field t, each one bit wider than a label */
} branch;

enum { PENDING_BRANCHES = 64 };

struct tree {
    const imlab_link *link;
    cancel_flag cancel;
    float n0;
    alphabet alphabet;
    int tx, choices;
    vc *columns; /* [t + 1][r]: H and y while they are factored */
    vc *steps;   /* [t][choice][t]: each column of R times each symbol */
    vc z[MAX_TX];
    vf gain, inverse_gain; /* R_00 */
    /* For the least distances, each [state]: */
    vf *best;
    vu *labels;
    /* For the weights: */
    const vf *reference; /* [state] */
    vf radius;           /* no vector further than this has any weight */
    vf *weights;         /* [state][t][choice] */
    int state_stride;    /* 0 to add all states together */
    branch pending[PENDING_BRANCHES];
    int pending_count;
    uint64_t inside; /* which of them have weight in some lane */
};

INLINE int silence_of(int t) {
    // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): t is below MAX_TX
    return 1 << t;
}

/* One step of modified Gram-Schmidt: row t of R, with z_t after its end. */
static void orthogonalise(vc *columns, int t, int tx, int rx, vc *row) {
    vc *own = columns + t * rx;
    vf energy = {0};
    for (int r = 0; r < rx; r++)
        energy += squared(own[r]);
    row[t] = (vc){root(energy), {0}};
    vf inverse = where(energy > 1e-30F, 1 / row[t].re);
    for (int r = 0; r < rx; r++)
        own[r] = scale(own[r], inverse);
    for (int j = t + 1; j <= tx; j++) {
        vc *other = columns + j * rx, along = {0};
        for (int r = 0; r < rx; r++)
            along = add_conj_mul(along, own[r], other[r]);
        for (int r = 0; r < rx; r++)
            other[r] = sub_mul(other[r], along, own[r]);
        row[j] = along;
    }
}

tree *tree_open(const detector_setup *setup, arena *memory) {
    const imlab_link *link = setup->link;
    tree *w = TAKE(memory, tree, 1);
    if (!w)
        return NULL;
    w->link = link;
    w->cancel = setup->cancel;
    w->alphabet = setup->alphabet;
    w->tx = link->tx;
    w->choices = choice_count(link);
    w->columns = TAKE(memory, vc, (link->tx + 1) * link->h_rows);
    w->steps = TAKE(memory, vc, link->tx * w->choices * link->tx);
    return w;
}

void tree_factor(tree *w, const batch *b, int n) {
    const int tx = w->tx, rx = w->link->h_rows, choices = w->choices;
    w->n0 = b->n0;
    for (int r = 0; r < rx; r++) {
        for (int t = 0; t < tx; t++)
            w->columns[t * rx + r] = b->h[(n * rx + r) * tx + t];
        w->columns[tx * rx + r] = b->y[n * rx + r];
    }
    for (int i = 0; i < tx; i++) {
        vc row[MAX_TX + 1];
        orthogonalise(w->columns, i, tx, rx, row);
        w->z[i] = row[tx];
        for (int t = i; t < tx; t++)
            for (int label = 0; label < w->alphabet.size; label++)
                w->steps[(t * choices + label) * tx + i] =
                    mul(row[t], point_numbered(&w->alphabet, label));
        if (i == 0)
            w->gain = row[0].re;
    }
    w->inverse_gain = 1 / larger(w->gain, splat(1e-15F));
}

/* Tries choices [from, to) of antenna 1, which share a state. Antenna 0 needs no search: it is
 * either silent or sliced. */
INLINE void finish_branches(tree *w, symbol_form form, const vc *residual, vf distance, int state,
                            uint32_t labels, int from, int to) {
    const alphabet a = w->alphabet;
    const bool may_be_silent = w->choices > a.size;
    const int silent = state + may_be_silent;
    vf best[2] = {w->best[state], w->best[silent]};
    vu found[2] = {w->labels[state], w->labels[silent]};
    for (int s = from; s < to; s++) {
        vc rest = residual[0];
        vf so_far = distance;
        if (w->tx > 1) {
            const vc *step = w->steps + (w->choices + s) * w->tx;
            rest = sub(rest, step[0]);
            so_far += squared(sub(residual[1], step[1]));
        }
        vu upper = splat_u(labels | (uint32_t)(s & (a.size - 1)) << a.bits);
        slice last = slice_symbol(&a, form, rest, w->gain, w->inverse_gain);
        offer(&best[0], &found[0], so_far + last.distance, upper | last.label);
        if (may_be_silent)
            offer(&best[1], &found[1], so_far + squared(rest), upper);
    }
    w->best[silent] = best[1];
    w->labels[silent] = found[1];
    w->best[state] = best[0];
    w->labels[state] = found[0];
}

INLINE void finish_node(tree *w, symbol_form form, const vc *residual, vf distance, int state,
                        uint32_t labels) {
    int size = w->alphabet.size;
    finish_branches(w, form, residual, distance, state, labels, 0, w->tx > 1 ? size : 1);
    if (w->tx > 1 && w->choices > size)
        finish_branches(w, form, residual, distance, state | 2, labels, size, size + 1);
}

/* Takes antenna t's choice s off residual[0..t], and returns what it adds to the distance. */
INLINE vf take_branch(const tree *w, int t, int s, const vc *residual, vc *rest) {
    const vc *step = w->steps + (t * w->choices + s) * w->tx;
    for (int i = 0; i < t; i++)
        rest[i] = sub(residual[i], step[i]);
    return squared(sub(residual[t], step[t]));
}

static void minimise_below(tree *w, int t, const vc *residual, vf distance, int state,
                           uint32_t labels) {
    if (t <= 1) {
        switch (w->alphabet.form) {
        case BINARY_AXES: finish_node(w, BINARY_AXES, residual, distance, state, labels); break;
        case RECTANGLE: finish_node(w, RECTANGLE, residual, distance, state, labels); break;
        case ANY_POINTS: finish_node(w, ANY_POINTS, residual, distance, state, labels); break;
        }
        return;
    }
    for (int s = 0; s < w->choices && !cancelled(w->cancel); s++) {
        vc rest[MAX_TX];
        vf further = distance + take_branch(w, t, s, residual, rest);
        if (s == w->alphabet.size)
            minimise_below(w, t - 1, rest, further, state | silence_of(t), labels);
        else
            minimise_below(w, t - 1, rest, further, state,
                           labels | (uint32_t)s << (t * w->alphabet.bits));
    }
}

void tree_minimise(tree *w, vf *best, vu *labels) {
    w->best = best;
    w->labels = labels;
    for (int state = 0; state < joint_states(w->link); state++)
        w->best[state] = splat(INFINITY);
    minimise_below(w, w->tx - 1, w->z, splat(0), 0, 0);
}

/* Weighs choices [from, to) of antenna 0, which lead to one state. */
INLINE void weigh_leaves(const tree *w, const branch *node, int state, int from, int to,
                         float precision) {
    const int tx = w->tx, choices = w->choices, width = w->alphabet.bits + 1;
    vf *weights = w->weights + state * w->state_stride, sum = {0};
    vf slack = w->reference[state] - node->distance;
    for (int s = from; s < to; s++) {
        vf exponent = (slack - squared(sub(node->residual, w->steps[s * tx]))) * precision;
        if (w->alphabet.form != BINARY_AXES && !has_weight(exponent))
            continue;
        vf weight = weight_of(smaller(exponent, splat(0)));
        weights[s] += weight;
        sum += weight;
    }
    for (int t = 1; t < tx; t++)
        weights[t * choices + (int)((node->path >> (t * width)) & ((1U << width) - 1))] += sum;
}

static void weigh_pending(tree *w) {
    const float precision = 1 / w->n0;
    const int size = w->alphabet.size;
    while (w->inside) {
        const branch *node = &w->pending[pattern_pop(&w->inside)];
        weigh_leaves(w, node, node->state, 0, size, precision);
        if (w->choices > size)
            weigh_leaves(w, node, node->state + 1, size, size + 1, precision);
    }
    w->pending_count = 0;
}

/* Whether a branch reaches inside the radius is too irregular to branch on, so it is only noted. */
INLINE void queue_branch(tree *w, vc residual, vf distance, int state, uint64_t path) {
    vf nearest = {0};
    if (w->alphabet.form == BINARY_AXES)
        nearest =
            slice_symbol(&w->alphabet, BINARY_AXES, residual, w->gain, w->inverse_gain).distance;
    nearest = distance + smaller(nearest, squared(residual));
    branch *node = &w->pending[w->pending_count];
    node->residual = residual;
    node->distance = choose(w->radius > nearest, distance, splat(INFINITY));
    node->state = state;
    node->path = path;
    w->inside |= (uint64_t)any_above(w->radius, nearest) << w->pending_count;
    if (++w->pending_count == PENDING_BRANCHES)
        weigh_pending(w);
}

static void weigh_below(tree *w, int t, const vc *residual, vf distance, int state, uint64_t path) {
    if (t == 0)
        queue_branch(w, residual[0], distance, state, path);
    for (int s = 0; t > 0 && s < w->choices && !cancelled(w->cancel); s++) {
        vc rest[MAX_TX];
        int reached = state | (s == w->alphabet.size ? silence_of(t) : 0);
        uint64_t longer = path | (uint64_t)s << (t * (w->alphabet.bits + 1));
        if (t == 1) {
            vf further = distance + take_branch(w, 1, s, residual, rest);
            queue_branch(w, rest[0], further, reached, longer);
            continue;
        }
        vf further = distance + take_branch(w, t, s, residual, rest);
        if (any_above(w->radius, further))
            weigh_below(w, t - 1, rest, further, reached, longer);
    }
}

void tree_weigh(tree *w, const vf *reference, vf *weights, bool by_state) {
    int states = joint_states(w->link), cells = w->tx * w->choices;
    w->reference = reference;
    w->weights = weights;
    w->state_stride = by_state ? cells : 0;
    w->radius = reference[0];
    for (int state = 1; state < states; state++)
        w->radius = larger(reference[state], w->radius);
    /* The margin covers the slicer, whose distances round otherwise than these. */
    w->radius = w->radius * 1.01F + (CUTOFF * w->n0 + 1e-10F);
    ZERO(weights, by_state ? states * cells : cells);
    w->pending_count = 0;
    w->inside = 0;
    weigh_below(w, w->tx - 1, w->z, splat(0), 0, 0);
    weigh_pending(w);
}
