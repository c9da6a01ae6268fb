/* The search takes an antenna that it has not reached for Gaussian, with a mean m and a variance v.
 * Without priors those are 0 and the activity. With L = diag(sqrt(N0F / v)), [H; L] = QR and
 * z = Q^H [y; L m], |y - Hx|^2 is |z - Rx|^2 - |L (x - m)|^2 plus a constant. R is triangular, so
 * that grows one antenna at a time, from the last column to the first. L also keeps the first steps
 * from being misled where H is close to singular. */
#include "detect/parts/survivors.h"

#include "base/linalg.h"
#include "detect/parts/parts.h"

typedef struct {
    int antenna[MAX_TX];                 /* of each column */
    cplx r[(MAX_TX + 1) * (MAX_TX + 1)]; /* with z as one more column */
} factored;

static double bias_of(symbol_set symbols, int t, int symbol) {
    return symbols.bias ? symbols.bias[t * symbols.stride + symbol] : 0;
}

double symbols_log_weight(const double *cost, int count) {
    logsum total = {0};
    for (int s = 0; cost && s < count; s++)
        logsum_add(&total, -cost[s]);
    return cost ? logsum_value(total) : log(count);
}

static void fit_to_priors(symbol_set symbols, int t, double activity, gaussian *g) {
    double variance = 0, widest = LEAST_VARIANCE * activity;
    for (int s = 0; s < symbols.count; s++)
        g->mean += exp(-bias_of(symbols, t, s) - g->log_weight) * symbols.value[s];
    for (int s = 0; s < symbols.count; s++) {
        const double apart = energy(symbols.value[s] - g->mean), bias = bias_of(symbols, t, s);
        variance += exp(-bias - g->log_weight) * apart;
        widest = fmax(widest, apart / (bias + LARGEST_LIFT));
    }
    g->variance = fmax(variance, widest);
    g->lift = 0;
    for (int s = 0; s < symbols.count; s++)
        g->lift = fmax(g->lift,
                       energy(symbols.value[s] - g->mean) / g->variance - bias_of(symbols, t, s));
}

static gaussian gaussian_for(symbol_set symbols, int t, double activity) {
    gaussian g = {.variance = activity,
                  .lift = strongest_symbol(symbols.value, symbols.count) / activity,
                  .log_weight = symbols_log_weight(
                      symbols.bias ? symbols.bias + t * symbols.stride : NULL, symbols.count)};
    if (symbols.is_informed)
        fit_to_priors(symbols, t, activity, &g);
    return g;
}

/* The MMSE filter under those Gaussians, as in canceller.c. */
static bool filter_antennas(const imlab_subblock *in, int n, gaussian *g, imlab_error *error) {
    cplx y[MAX_H_ROWS], h[MAX_H_ROWS * MAX_TX], w[MAX_TX * MAX_H_ROWS], estimate[MAX_TX];
    double scale[MAX_TX];
    filter f = {.w = w};
    COPY(y, in->y + n * in->rx, in->rx);
    COPY(h, in->h + n * in->rx * in->tx, in->rx * in->tx);
    for (int t = 0; t < in->tx; t++) {
        scale[t] = sqrt(g[t].variance / receiver_of(in)->modem->activity);
        for (int r = 0; r < in->rx; r++) {
            y[r] -= h[r * in->tx + t] * g[t].mean;
            h[r * in->tx + t] *= scale[t];
        }
    }
    if (!filter_design(receiver_of(in), h, in->n0, &f, error))
        return false;
    linalg_multiply(w, y, estimate, in->tx, in->rx, 1);
    for (int t = 0; t < in->tx; t++) {
        g[t].estimate = g[t].mean + scale[t] * estimate[t];
        g[t].error = in->n0 * scale[t] * scale[t] * f.mse[t];
    }
    return true;
}

/* The antenna that the filter gets best goes last, and so is decided first. */
static void order_antennas(const gaussian *g, int tx, int *antenna) {
    for (int t = 0; t < tx; t++) {
        int at = t;
        for (; at > 0 && g[antenna[at - 1]].error < g[t].error; at--)
            antenna[at] = antenna[at - 1];
        antenna[at] = t;
    }
}

static bool factor(const imlab_subblock *in, int n, const gaussian *g, factored *f,
                   imlab_error *error) {
    const int tx = in->tx, width = tx + 1, rows = in->rx + tx;
    const cplx *h = in->h + n * in->rx * tx;
    cplx stacked[(MAX_H_ROWS + MAX_TX) * (MAX_TX + 1)], q[LENGTH(stacked)];
    order_antennas(g, tx, f->antenna);
    ZERO(stacked, rows * width);
    for (int r = 0; r < in->rx; r++) {
        for (int i = 0; i < tx; i++)
            stacked[r * width + i] = h[r * tx + f->antenna[i]];
        stacked[r * width + tx] = in->y[n * in->rx + r];
    }
    for (int i = 0; i < tx; i++) {
        cplx *row = stacked + (in->rx + i) * width;
        row[i] = sqrt(in->n0 / g[f->antenna[i]].variance);
        row[tx] = row[i] * g[f->antenna[i]].mean;
    }
    return linalg_qr(stacked, q, f->r, rows, width, error);
}

/* Tries each symbol of column i on each entry. Returns the cost of all that it drops, or INFINITY.
 * The last that it keeps is counted in, so that a tie for that place changes nothing. */
static double grow(const imlab_subblock *in, const factored *f, int i, symbol_set symbols,
                   survivor_list *list) {
    const int t = f->antenna[i], parents = list->count;
    const cplx *row = f->r + i * (in->tx + 1);
    const gaussian *g = &list->antenna[t];
    survivor parent[MAX_LIST];
    COPY(parent, list->entry, parents);
    list->count = 0;
    logsum dropped = {0};
    for (const survivor *from = parent; from < parent + parents; from++) {
        survivor child = *from;
        cplx rest = row[in->tx];
        for (int j = i + 1; j < in->tx; j++)
            rest -= row[j] * symbols.value[from->symbol[f->antenna[j]]];
        for (int s = 0; s < symbols.count; s++) {
            child.symbol[t] = (uint16_t)s;
            child.cost = from->cost + energy(rest - row[i] * symbols.value[s]) / in->n0 + g->lift -
                         energy(symbols.value[s] - g->mean) / g->variance + bias_of(symbols, t, s);
            if (list->count == receiver_of(in)->list)
                logsum_add(&dropped, -fmax(child.cost, list->entry[list->count - 1].cost));
            shortlist_offer(list->entry, &list->count, receiver_of(in)->list, sizeof child, &child);
        }
    }
    if (dropped.sum > 0)
        logsum_add(&dropped, -list->entry[list->count - 1].cost);
    return -logsum_value(dropped);
}

/* Fills open[i], the cost of all endings of a path whose first i columns are still open. A column's
 * symbols add up to exp(log_weight) times the mean over its Gaussian. */
static void weigh_endings(const imlab_subblock *in, const factored *f, const gaussian *g,
                          double *open) {
    open[0] = 0;
    for (int i = 0; i < in->tx; i++) {
        const gaussian *own = &g[f->antenna[i]];
        open[i + 1] = open[i] + own->lift - own->log_weight +
                      log(energy(f->r[i * (in->tx + 2)]) * own->variance / in->n0);
    }
}

/* The Gaussians expect the cost `expected` of all vectors together. Where the search has found less
 * mass than that, the filter's costs are raised to match. */
static void set_offsets(survivor_list *list, int tx, double expected) {
    logsum found = {0};
    for (int i = 0; i < list->count; i++)
        logsum_add(&found, -list->entry[i].cost);
    logsum_add(&found, -list->dropped);
    const double total = fmax(expected, -logsum_value(found)) - list->entry[0].cost;
    for (gaussian *g = list->antenna; g < list->antenna + tx; g++)
        g->offset = total + g->log_weight + log(g->error / g->variance);
}

static void finish_list(survivor_list *list, int tx, symbol_set symbols) {
    const double best = list->entry[0].cost;
    list->dropped -= best;
    list->reach =
        list->entry[list->count - 1].cost - best + MISSING_MARGIN + TIE_BREAK / (1 + best);
    for (survivor *e = list->entry; e < list->entry + list->count; e++) {
        e->cost -= best;
        for (int t = 0; t < tx; t++)
            e->cost -= bias_of(symbols, t, e->symbol[t]);
    }
}

bool survivors_find(const imlab_subblock *in, int n, symbol_set symbols, survivor_list *list,
                    imlab_error *error) {
    const int tx = in->tx;
    factored f;
    for (int t = 0; t < tx; t++)
        list->antenna[t] = gaussian_for(symbols, t, receiver_of(in)->modem->activity);
    if (!filter_antennas(in, n, list->antenna, error) || !factor(in, n, list->antenna, &f, error))
        return false;
    double open[MAX_TX + 1] = {0};
    logsum dropped = {0};
    weigh_endings(in, &f, list->antenna, open);
    list->count = 1;
    list->entry[0] = (survivor){0};
    for (int i = tx - 1; i >= 0; i--) {
        const double cost = grow(in, &f, i, symbols, list);
        if (isfinite(cost))
            logsum_add(&dropped, -cost - open[i]);
    }
    list->dropped = -logsum_value(dropped);
    set_offsets(list, tx, open[tx]);
    finish_list(list, tx, symbols);
    return true;
}
