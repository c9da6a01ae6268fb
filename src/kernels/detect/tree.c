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
    vu *labels; /* or NULL */
    /* For the weights: */
    const vf *reference; /* [state] */
    vf *radius;          /* [state]: no vector further than this has any weight */
    vf *group_radius;    /* [state / 4]: the widest of those, whatever the last two antennas do */
    vf widest;           /* of all */
    vf *weights;         /* [state][t][choice] */
    int state_stride;    /* 0 to add all states together */
    branch pending[PENDING_BRANCHES];
    int pending_count;
    uint64_t inside; /* which of them have weight in some lane */
};

/* Runs call(w, form, size, ...). BPSK and QPSK get unrolled code of their own. */
#define BY_ALPHABET(call, w, ...)                                 \
    do {                                                          \
        if ((w)->alphabet.form == RECTANGLE)                      \
            call(w, RECTANGLE, (w)->alphabet.size, __VA_ARGS__);  \
        else if ((w)->alphabet.form == ANY_POINTS)                \
            call(w, ANY_POINTS, (w)->alphabet.size, __VA_ARGS__); \
        else if ((w)->alphabet.size == 2)                         \
            call(w, BINARY_AXES, 2, __VA_ARGS__);                 \
        else                                                      \
            call(w, BINARY_AXES, 4, __VA_ARGS__);                 \
    } while (0)

INLINE int silence_of(int t) {
    // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): t is below MAX_TX
    return 1 << t;
}

/* The alphabet, with what the compiler may know of it. */
INLINE alphabet alphabet_of(const tree *w, symbol_form form, int size) {
    alphabet a = w->alphabet;
    a.size = size;
    a.bits = form == BINARY_AXES ? size / 2 : a.bits;
    return a;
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
    w->steps = TAKE(memory, vc, MAX(2, link->tx) * w->choices * MAX(2, link->tx));
    w->group_radius = TAKE(memory, vf, joint_states(link) / 4 + 1);
    w->radius = TAKE(memory, vf, joint_states(link));
    return w;
}

/* One step of modified Gram-Schmidt: row t of R, with z_t after its end. The root is left out of
 * the columns, so that the next step need not wait for it. Returns 1 / R_tt. */
INLINE vf orthogonalise(vc *columns, int t, int tx, int rx, vc *row) {
    const vc *own = columns + t * rx;
    vf energy = {0};
    UNROLL
    for (int r = 0; r < rx; r++)
        energy = add_squared(energy, own[r]);
    vf reciprocal = where(energy > 1e-30F, 1 / energy);
    row[t] = (vc){root(energy), {0}};
    UNROLL
    for (int j = t + 1; j <= tx; j++) {
        vc *other = columns + j * rx, along = conj_mul(own[0], other[0]);
        UNROLL
        for (int r = 1; r < rx; r++)
            along = add_conj_mul(along, own[r], other[r]);
        along = scale(along, reciprocal);
        UNROLL
        for (int r = 0; r < rx; r++)
            other[r] = sub_mul(other[r], along, own[r]);
        row[j] = scale(along, row[t].re);
    }
    return row[t].re * reciprocal;
}

/* Files one entry of R times each symbol. */
INLINE void list_steps(const alphabet *a, vc entry, vc *steps, int stride) {
    if (a->form != BINARY_AXES) {
        for (int label = 0; label < a->size; label++)
            steps[label * stride] = mul(entry, point_numbered(a, label));
        return;
    }
    for (int label = 0; label < a->size / 2; label++) { /* the other half are their opposites */
        vc step = steps[label * stride] = mul(entry, point_numbered(a, label));
        steps[(a->size - 1 - label) * stride] = (vc){-step.re, -step.im};
    }
}

INLINE void factor(tree *w, const vc *h, const vc *y, int tx, int rx, vc *columns) {
    const alphabet a = w->alphabet;
    const int choices = w->choices;
    UNROLL
    for (int r = 0; r < rx; r++) {
        UNROLL
        for (int t = 0; t < tx; t++)
            columns[t * rx + r] = h[r * tx + t];
        columns[tx * rx + r] = y[r];
    }
    UNROLL
    for (int i = 0; i < tx; i++) {
        vc row[MAX_TX + 1];
        vf inverse = orthogonalise(columns, i, tx, rx, row);
        w->z[i] = row[tx];
        UNROLL
        for (int t = i; t < tx; t++)
            list_steps(&a, row[t], w->steps + t * choices * tx + i, tx);
        if (i == 0) {
            w->gain = row[0].re;
            w->inverse_gain = inverse;
        }
    }
}

void tree_factor(tree *w, const batch *b, int n) {
    const int tx = w->tx, rx = w->link->h_rows;
    const vc *h = b->h + n * rx * tx, *y = b->y + n * rx;
    vc in_registers[5 * 4];
    w->n0 = b->n0;
    if (tx == 2 && rx == 2)
        factor(w, h, y, 2, 2, in_registers);
    else if (tx == 4 && rx == 4)
        factor(w, h, y, 4, 4, in_registers);
    else
        factor(w, h, y, tx, rx, w->columns);
}

/* The choices made for the antennas above some antenna t, and what they leave of z[0..t]. */
typedef struct {
    const vc *residual;
    vf distance;
    int state;
    uint64_t path;
} node;

/* Takes antenna t's choice s off a node, whose path has fields of `width` bits. */
INLINE node take_branch(const tree *w, const node *from, int t, int s, int width, vc *rest) {
    const vc *step = w->steps + (t * w->choices + s) * w->tx;
    for (int i = 0; i < t; i++)
        rest[i] = sub(from->residual[i], step[i]);
    return (node){rest, add_squared(from->distance, sub(from->residual[t], step[t])),
                  from->state | (s == w->alphabet.size ? silence_of(t) : 0),
                  from->path | (uint64_t)(s & ((1 << width) - 1)) << (t * width)};
}

/* The last three antennas are walked without a call. If there are fewer, antenna 2 has one choice,
 * which changes nothing. */
INLINE int third_choices(const tree *w) {
    return w->tx > 2 ? w->choices : 1;
}

INLINE node take_third(const tree *w, const node *from, int s, int width, vc *rest) {
    if (w->tx > 2)
        return take_branch(w, from, 2, s, width, rest);
    rest[0] = from->residual[0];
    rest[1] = from->residual[1];
    return (node){.residual = rest};
}

/* Tries the first `count` of antenna 1's steps, which lead to one state. Antenna 0 needs no search:
 * it is either silent or sliced. */
INLINE void finish_branches(const tree *w, const alphabet *a, symbol_form form, bool with_labels,
                            const node *from, const vc *step, int count, int state) {
    const int silent = state + (w->choices > a->size), stride = w->tx;
    vf best[2] = {w->best[state], w->best[silent]};
    vu found[2] = {{0}, {0}};
    if (with_labels) {
        found[0] = w->labels[state];
        found[1] = w->labels[silent];
    }
    UNROLL
    for (int s = 0; s < count; s++, step += stride) {
        vc rest = sub(from->residual[0], step[0]);
        vf so_far = add_squared(from->distance, sub(from->residual[1], step[1]));
        vu upper = splat_u((uint32_t)from->path | (uint32_t)s << a->bits);
        slice last = slice_symbol(a, form, rest, w->gain, w->inverse_gain);
        offer(&best[0], &found[0], so_far + last.distance, upper | last.label);
        if (silent != state)
            offer(&best[1], &found[1], add_squared(so_far, rest), upper);
    }
    w->best[silent] = best[1];
    w->best[state] = best[0];
    if (with_labels) {
        w->labels[silent] = found[1];
        w->labels[state] = found[0];
    }
}

/* With one antenna, antenna 1 has a single choice, and its steps and its residual are 0. */
INLINE void finish_node(const tree *w, symbol_form form, int size, bool with_labels,
                        const node *from) {
    const alphabet a = alphabet_of(w, form, size);
    const vc *steps = w->steps + w->choices * w->tx;
    if (w->tx == 1) {
        finish_branches(w, &a, form, with_labels, from, steps, 1, 0);
        return;
    }
    finish_branches(w, &a, form, with_labels, from, steps, size, from->state);
    if (w->choices > size)
        finish_branches(w, &a, form, with_labels, from, steps + size * w->tx, 1, from->state | 2);
}

INLINE void finish_last_three(const tree *w, symbol_form form, int size, bool with_labels,
                              const node *from) {
    for (int s = 0; s < third_choices(w); s++) {
        vc rest[2];
        node next = take_third(w, from, s, w->alphabet.bits, rest);
        finish_node(w, form, size, with_labels, &next);
    }
}

static void minimise_below(const tree *w, int t, const node *from) {
    if (t <= 2 && w->labels)
        BY_ALPHABET(finish_last_three, w, true, from);
    else if (t <= 2)
        BY_ALPHABET(finish_last_three, w, false, from);
    for (int s = 0; t > 2 && s < w->choices && !cancelled(w->cancel); s++) {
        vc rest[MAX_TX];
        node next = take_branch(w, from, t, s, w->alphabet.bits, rest);
        minimise_below(w, t - 1, &next);
    }
}

void tree_minimise(tree *w, vf *best, vu *labels) {
    w->best = best;
    w->labels = labels;
    for (int state = 0; state < joint_states(w->link); state++)
        w->best[state] = splat(INFINITY);
    minimise_below(w, w->tx - 1, &(node){.residual = w->z});
}

/* What stays the same for all leaves. As a local, it stays in registers while weights are stored.
 */
typedef struct {
    const vc *steps;
    vf precision;
    int tx, choices, state_stride, width;
} leaf_setting;

/* Weighs choices [from, to) of antenna 0, which lead to one state, and returns their sum. */
INLINE vf weigh_leaves(leaf_setting c, bool may_skip, vc residual, vf slack, int from, int to,
                       vf *weights) {
    vf sum = {0};
    UNROLL
    for (int s = from; s < to; s++) {
        vf exponent = fused_off(squared(sub(residual, c.steps[s * c.tx])), c.precision, slack);
        if (may_skip && !has_weight(exponent))
            continue;
        vf weight = weight_of(smaller(exponent, splat(0)));
        weights[s] += weight;
        sum = s == from ? weight : sum + weight;
    }
    return sum;
}

INLINE vf by_sign(vf x, vf if_negative, vf otherwise) {
    return (vf)if_below(x, splat(0), (vu)if_negative, (vu)otherwise);
}

/* weigh_leaves for QPSK, whose four weights are the best one times a factor for each wrong sign.
 * That saves an exponential. Antenna 0's steps lie on the constellation's own axes, since R_00 is
 * real. */
INLINE vf weigh_quadrants(leaf_setting c, vc residual, vf slack, vf *weights) {
    const vf side = c.steps[0].re, steepness = side * c.precision * -4;
    vc size = {magnitude(residual.re), magnitude(residual.im)};
    vf best = weight_of(
        smaller(fused_off(squared(sub(size, (vc){side, side})), c.precision, slack), splat(0)));
    vf wrong_i = best * weight_of(size.re * steepness), wrong_q = weight_of(size.im * steepness);
    vf by_i[2] = {by_sign(residual.re, wrong_i, best), by_sign(residual.re, best, wrong_i)};
    vf by_q[2] = {by_sign(residual.im, wrong_q, splat(1)), by_sign(residual.im, splat(1), wrong_q)};
    UNROLL
    for (int s = 0; s < 4; s++)
        weights[s] = fused(by_i[s / 2], by_q[s % 2], weights[s]);
    vf either_i = best + wrong_i;
    return fused(either_i, wrong_q, either_i);
}

/* Adds a weight to the choices that the other antennas have made on a path. */
INLINE void credit_path(leaf_setting c, uint64_t path, vf weight, vf *weights) {
    for (int t = 1; t < c.tx; t++)
        (weights += c.choices)[(path >>= c.width) & ((1U << c.width) - 1)] += weight;
}

INLINE void weigh_branches(const tree *w, symbol_form form, int size, uint64_t inside) {
    const leaf_setting c = {w->steps,   splat(1 / w->n0), w->tx,
                            w->choices, w->state_stride,  alphabet_of(w, form, size).bits + 1};
    const vf *references = w->reference;
    vf *all_weights = w->weights;
    while (inside) {
        const branch b = w->pending[pattern_pop(&inside)];
        const vf *reference = references + b.state;
        vf *weights = all_weights + b.state * c.state_stride;
        vf slack = (reference[0] - b.distance) * c.precision;
        vf active = form == BINARY_AXES && size == 4
                        ? weigh_quadrants(c, b.residual, slack, weights)
                        : weigh_leaves(c, form != BINARY_AXES, b.residual, slack, 0, size, weights);
        if (c.choices > size) {
            vf silent =
                weigh_leaves(c, false, b.residual, (reference[1] - b.distance) * c.precision, size,
                             size + 1, weights + c.state_stride);
            if (c.state_stride)
                credit_path(c, b.path, silent, weights + c.state_stride);
            else
                active += silent;
        }
        credit_path(c, b.path, active, weights);
    }
}

static void weigh_pending(tree *w) {
    BY_ALPHABET(weigh_branches, w, w->inside);
    w->pending_count = 0;
    w->inside = 0;
}

/* Queues the first `count` of antenna 1's steps, which lead to one state. Whether a branch reaches
 * inside the radius is too irregular to jump on, so it is only noted. */
INLINE void queue_branches(tree *w, const alphabet *a, symbol_form form, node from, const vc *step,
                           int count) {
    if (w->pending_count + count > PENDING_BRANCHES)
        weigh_pending(w);
    const int stride = w->tx, first = w->pending_count;
    const vc residual[2] = {from.residual[0], from.residual[1]};
    const vf gain = w->gain, radius = w->radius[from.state];
    const vf silent_radius = w->choices > a->size ? w->radius[from.state + 1] : splat(-INFINITY);
    uint64_t inside = 0;
    UNROLL
    for (int s = 0; s < count; s++, step += stride) {
        branch *b = &w->pending[first + s];
        vc rest = b->residual = sub(residual[0], step[0]);
        vf so_far = add_squared(from.distance, sub(residual[1], step[1]));
        vf room = form == BINARY_AXES ? radius - slice_symbol(a, form, rest, gain, gain).distance
                                      : radius;
        room = larger(sub_dot(silent_radius, rest, rest), room);
        b->distance = so_far;
        b->state = from.state;
        b->path = from.path + ((uint64_t)s << (a->bits + 1));
        inside |= (uint64_t)any_above(room, so_far) << s;
    }
    w->inside |= inside << first;
    w->pending_count = first + count;
}

INLINE void queue_last_two(tree *w, symbol_form form, int size, node from) {
    const alphabet a = alphabet_of(w, form, size);
    const vc *steps = w->steps + w->choices * w->tx;
    if (w->tx == 1) {
        queue_branches(w, &a, form, from, steps, 1);
        return;
    }
    for (int s = 0, count = MIN(size, PENDING_BRANCHES); s < size; s += count) {
        queue_branches(w, &a, form, from, steps + s * w->tx, count);
        from.path += (uint64_t)count << (a.bits + 1);
    }
    from.state |= silence_of(1);
    if (w->choices > size)
        queue_branches(w, &a, form, from, steps + size * w->tx, 1);
}

INLINE void queue_last_three(tree *w, symbol_form form, int size, const node *from) {
    for (int s = 0; s < third_choices(w); s++) {
        vc rest[2];
        node next = take_third(w, from, s, w->alphabet.bits + 1, rest);
        if (any_above(w->group_radius[next.state / 4], next.distance))
            queue_last_two(w, form, size, next);
    }
}

static void weigh_below(tree *w, int t, const node *from) {
    if (t <= 2)
        BY_ALPHABET(queue_last_three, w, from);
    for (int s = 0; t > 2 && s < w->choices && !cancelled(w->cancel); s++) {
        vc rest[MAX_TX];
        node next = take_branch(w, from, t, s, w->alphabet.bits + 1, rest);
        if (any_above(w->widest, next.distance))
            weigh_below(w, t - 1, &next);
    }
}

/* The margin covers the slicer, whose distances round otherwise than those of the leaves. */
static void set_radii(tree *w) {
    const int states = joint_states(w->link);
    const vf reach = splat(CUTOFF * w->n0);
    vf widest = splat(-INFINITY), group = widest;
    for (int state = 0; state < states; state++) {
        vf radius = w->radius[state] = (w->reference[state] + reach) * 1.01F + 1e-10F;
        w->group_radius[state / 4] = group = state % 4 ? larger(radius, group) : radius;
        widest = larger(radius, widest);
    }
    w->widest = widest;
}

void tree_weigh(tree *w, const vf *reference, vf *weights, bool by_state) {
    int cells = w->tx * w->choices;
    w->reference = reference;
    w->weights = weights;
    w->state_stride = by_state ? cells : 0;
    set_radii(w);
    for (int state = 0; state < (by_state ? joint_states(w->link) : 1); state++)
        if (!by_state || any_above(reference[state], splat(-INFINITY)))
            ZERO(weights + state * cells, cells);
    weigh_below(w, w->tx - 1, &(node){.residual = w->z});
    weigh_pending(w);
}
