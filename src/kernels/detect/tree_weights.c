/* The sums of the weights. */
#include "kernels/detect/tree_inside.h"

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
    const int states = joint_states(w->receiver->modem);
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
    for (int state = 0; state < (by_state ? joint_states(w->receiver->modem) : 1); state++)
        if (!by_state || any_above(reference[state], splat(-INFINITY)))
            ZERO(weights + state * cells, cells);
    weigh_below(w, w->tx - 1, &(node){.residual = w->z});
    weigh_pending(w);
}
