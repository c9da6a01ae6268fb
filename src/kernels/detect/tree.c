/* H = QR, and the steps that the tree is made of. */
#include "kernels/detect/tree_inside.h"

tree *tree_open(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    tree *w = TAKE(memory, tree, 1);
    if (!w)
        return NULL;
    w->receiver = receiver;
    w->cancel = setup->cancel;
    w->alphabet = setup->alphabet;
    w->tx = receiver->tx;
    w->choices = choice_count(modem);
    w->columns = TAKE(memory, vc, (receiver->tx + 1) * receiver->h_rows);
    w->steps = TAKE(memory, vc, MAX(2, receiver->tx) * w->choices * MAX(2, receiver->tx));
    w->group_radius = TAKE(memory, vf, joint_states(modem) / 4 + 1);
    w->radius = TAKE(memory, vf, joint_states(modem));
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
    const int tx = w->tx, rx = w->receiver->h_rows;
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
