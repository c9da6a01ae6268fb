/* With [H; I / sqrt(rho)] = QR and z = Q^H [y; 0], |y - Hx|^2 is |z - Rx|^2 - |x|^2 / rho plus a
 * constant. R is triangular, so that grows one antenna at a time, from the last column to the
 * first. The ridge keeps the first steps from being misled where H is close to singular. */
#include "detect/parts/survivors.h"

#include "base/linalg.h"
#include "detect/parts/parts.h"

typedef struct {
    int antenna[MAX_TX];                 /* of each column */
    cplx r[(MAX_TX + 1) * (MAX_TX + 1)]; /* with z as one more column */
} factored;

/* The antenna that the MMSE filter gets best goes last, and so is decided first. */
static bool order_antennas(const imlab_subblock *in, const cplx *h, int *antenna,
                           imlab_error *error) {
    cplx w[MAX_TX * MAX_H_ROWS];
    filter f = {.w = w};
    if (!filter_design(in->link, h, in->n0, &f, error))
        return false;
    for (int t = 0; t < in->tx; t++) {
        int at = t;
        for (; at > 0 && f.mse[antenna[at - 1]] < f.mse[t]; at--)
            antenna[at] = antenna[at - 1];
        antenna[at] = t;
    }
    return true;
}

static bool factor(const imlab_subblock *in, int n, factored *f, imlab_error *error) {
    const int tx = in->tx, width = tx + 1, rows = in->rx + tx;
    const cplx *h = in->h + n * in->rx * tx;
    cplx stacked[(MAX_H_ROWS + MAX_TX) * (MAX_TX + 1)], q[LENGTH(stacked)];
    if (!order_antennas(in, h, f->antenna, error))
        return false;
    ZERO(stacked, rows * width);
    for (int r = 0; r < in->rx; r++) {
        for (int i = 0; i < tx; i++)
            stacked[r * width + i] = h[r * tx + f->antenna[i]];
        stacked[r * width + tx] = in->y[n * in->rx + r];
    }
    for (int i = 0; i < tx; i++)
        stacked[(in->rx + i) * width + i] = sqrt(in->n0 / in->link->activity);
    return linalg_qr(stacked, q, f->r, rows, width, error);
}

static double bias_of(letter_set letters, int t, int letter) {
    return letters.bias ? letters.bias[t * letters.stride + letter] : 0;
}

/* Tries each letter of column i on each entry. */
static void grow(const imlab_subblock *in, const factored *f, int i, letter_set letters,
                 survivor_list *list) {
    const int t = f->antenna[i], parents = list->count;
    const cplx *row = f->r + i * (in->tx + 1);
    const double strongest = strongest_letter(letters.value, letters.count);
    survivor parent[MAX_LIST];
    COPY(parent, list->entry, parents);
    list->count = 0;
    for (const survivor *from = parent; from < parent + parents; from++) {
        survivor child = *from;
        cplx rest = row[in->tx];
        for (int j = i + 1; j < in->tx; j++)
            rest -= row[j] * letters.value[from->letter[f->antenna[j]]];
        for (int s = 0; s < letters.count; s++) {
            child.letter[t] = (uint16_t)s;
            child.cost = from->cost + energy(rest - row[i] * letters.value[s]) / in->n0 +
                         (strongest - energy(letters.value[s])) / in->link->activity +
                         bias_of(letters, t, s);
            shortlist_offer(list->entry, &list->count, in->link->list, sizeof child, &child);
        }
    }
}

bool survivors_find(const imlab_subblock *in, int n, letter_set letters, survivor_list *list,
                    imlab_error *error) {
    factored f;
    if (!factor(in, n, &f, error))
        return false;
    list->count = 1;
    list->entry[0] = (survivor){0};
    for (int i = in->tx - 1; i >= 0; i--)
        grow(in, &f, i, letters, list);
    double best = list->entry[0].cost;
    list->reach =
        list->entry[list->count - 1].cost - best + MISSING_MARGIN + TIE_BREAK / (1 + best);
    for (survivor *e = list->entry; e < list->entry + list->count; e++) {
        e->cost -= best;
        for (int t = 0; t < in->tx; t++)
            e->cost -= bias_of(letters, t, e->letter[t]);
    }
    return true;
}
