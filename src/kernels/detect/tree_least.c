/* The least distance in each state. */
#include "kernels/detect/tree_inside.h"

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
    for (int state = 0; state < joint_states(w->receiver->modem); state++)
        w->best[state] = splat(INFINITY);
    minimise_below(w, w->tx - 1, &(node){.residual = w->z});
}
