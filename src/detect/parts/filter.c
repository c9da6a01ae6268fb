/* The MMSE and zero-forcing filters of Section IV-A, and the statistics of their output. For y = Hx
 * + w they are W = (H^H H + I/rho)^-1 H^H and its limit for large rho (Basar, 2016). */
#include "base/linalg.h"
#include "detect/parts/parts.h"

#include <float.h>

/* Past this variance inflation, Gram-Schmidt has lost half of a double's digits. */
static const double largest_inflation = 1e16;

/* A column that keeps less than this share of its power is projected a second time. */
static const double least_kept = 0.01;

/* A mix of the columns of [H; sqrt(ridge) I], and its power. Column t's mix has t + 1 entries. */
typedef struct {
    cplx mix[MAX_TX], image[MAX_H_ROWS]; /* image = H mix */
    double power;
} column;

static double power_of(const column *c, int t, int rx, double ridge) {
    return linalg_energy(c->image, rx) + ridge * linalg_energy(c->mix, t + 1);
}

/* Takes from c its parts along the t columns before it. */
static void project_column(column *c, const column *earlier, int t, int rx, double ridge) {
    for (int j = 0; j < t; j++) {
        const column *other = &earlier[j];
        const cplx overlap = linalg_overlap(c->image, other->image, rx) +
                             ridge * linalg_overlap(c->mix, other->mix, j + 1);
        if (overlap == 0) /* as for an antenna that has been cancelled */
            continue;
        linalg_add_multiple(c->image, -overlap / other->power, other->image, rx);
        linalg_add_multiple(c->mix, -overlap / other->power, other->mix, j + 1);
    }
    c->power = power_of(c, t, rx, ridge);
}

/* Makes columns[t] at right angles to those before it, and returns the power that it had. */
static double add_column(const link_receiver *receiver, const cplx *h, double ridge, int t,
                         column *columns) {
    const int rx = receiver->h_rows;
    column *c = &columns[t];
    for (int i = 0; i <= t; i++)
        c->mix[i] = i == t;
    for (int r = 0; r < rx; r++)
        c->image[r] = h[r * receiver->tx + t];
    const double whole = power_of(c, t, rx, ridge);
    project_column(c, columns, t, rx, ridge);
    if (c->power < least_kept * whole)
        project_column(c, columns, t, rx, ridge);
    return whole;
}

/* A = (H^H H + ridge I)^-1 is the sum of mix mix^H / power over the columns, and W = A H^H that of
 * mix image^H / power. Returns false where that loses too much precision. LAPACK would take ten
 * times as long on matrices this small, and its threads would wait for one another. */
static bool design_by_gram_schmidt(const link_receiver *receiver, const cplx *h, double n0,
                                   double ridge, filter *f) {
    const int tx = receiver->tx, rx = receiver->h_rows;
    column columns[MAX_TX];
    double whole[MAX_TX];
    for (int t = 0; t < tx; t++)
        whole[t] = add_column(receiver, h, ridge, t, columns);
    for (int t = 0; t < tx; t++) {
        cplx *row = f->w + t * rx, gain = 0;
        double mse = 0;
        ZERO(row, rx);
        for (const column *c = &columns[t]; c < &columns[tx]; c++) {
            const cplx weight = c->mix[t] / c->power;
            mse += creal(weight * conj(c->mix[t]));
            for (int r = 0; weight != 0 && r < rx; r++)
                row[r] += weight * conj(c->image[r]);
        }
        if (!(mse * whole[t] < largest_inflation))
            return false;
        for (int r = 0; r < rx; r++)
            gain += row[r] * h[r * tx + t];
        f->mse[t] = mse;
        f->gain[t] = fmax(0, creal(gain));
        f->variance[t] = n0 * f->gain[t] * mse;
    }
    return true;
}

/* Antenna t's row of the filter from H = U diag(s) V^H. Every sum has terms of one sign. */
static void filter_row_by_svd(const link_receiver *receiver, const cplx *u, const double *s,
                              const cplx *vh, double n0, double ridge, int t, filter *f) {
    int tx = receiver->tx, rx = receiver->h_rows;
    double gain = 0, lost = 0, noise = 0;
    ZERO(f->w + t * rx, rx);
    for (int i = 0; i < tx; i++) {
        double share = energy(vh[i * tx + t]), power = s[i] * s[i];
        if (!(s[i] > tx * DBL_EPSILON * s[0] && power > DBL_MIN)) { /* a null direction */
            lost += share;
            continue;
        }
        double weight = s[i] / (power + ridge);
        gain += share * s[i] * weight;
        lost += share * ridge / (power + ridge);
        noise += share * weight * weight;
        for (int r = 0; r < rx; r++)
            f->w[t * rx + r] += conj(vh[i * tx + t]) * weight * conj(u[r * tx + i]);
    }
    f->gain[t] = gain;
    f->variance[t] = receiver->modem->activity * gain * lost + (ridge > 0 ? 0 : n0 * noise);
    f->mse[t] = ridge > 0 ? lost / ridge : noise;
}

static bool design_by_svd(const link_receiver *receiver, const cplx *h, double n0, double ridge,
                          filter *f, imlab_error *error) {
    /* Rows of zeros make H at least square, so that V spans its null space too. */
    int tx = receiver->tx, rows = MAX(receiver->h_rows, tx);
    cplx padded[MAX_H_ROWS * MAX_TX], u[MAX_H_ROWS * MAX_TX], vh[MAX_TX * MAX_TX];
    double s[MAX_TX];
    ZERO(padded, rows * tx);
    COPY(padded, h, receiver->h_rows * tx);
    if (!linalg_svd(padded, u, s, vh, rows, tx, error))
        return false;
    for (int t = 0; t < tx; t++)
        filter_row_by_svd(receiver, u, s, vh, n0, ridge, t, f);
    return true;
}

bool filter_design(const link_receiver *receiver, const cplx *h, double n0, filter *f,
                   imlab_error *error) {
    double ridge =
        receiver->detector->zero_forcing ? 0 : n0 / receiver->modem->activity; /* 1/rho */
    return design_by_gram_schmidt(receiver, h, n0, ridge, f) ||
           design_by_svd(receiver, h, n0, ridge, f, error);
}

void filter_apply(detector *d, const filter *f, const cplx *y, int t, int n) {
    const link_receiver *receiver = d->receiver;
    int cell = t * receiver->n + n;
    const cplx *row = f->w + t * receiver->h_rows;
    linalg_multiply(row, y, &d->estimate[cell], 1, receiver->h_rows, 1);
    d->gain[cell] = f->gain[t];
    d->variance[cell] = f->variance[t];
    COPY(d->filters + (n * receiver->tx + t) * receiver->h_rows, row, receiver->h_rows);
}

void filter_likelihoods(detector *d, int t) {
    const constellation *c = &d->receiver->modem->constellation;
    for (int n = 0; n < d->receiver->n; n++)
        for (int s = 0; s < c->size; s++)
            d->likelihood[n * c->size + s] =
                filter_likelihood(d, t * d->receiver->n + n, c->points[s]);
}

void filter_expose(const detector *d, const imlab_decision *out) {
    const link_receiver *receiver = d->receiver;
    expose_complexes(out, "filter", d->filters, receiver->n, receiver->tx, receiver->h_rows);
    expose_complexes(out, "estimate", d->estimate, receiver->tx, receiver->n, 0);
    expose_reals(out, "gain", d->gain, receiver->tx, receiver->n, 0);
    expose_reals(out, "variance", d->variance, receiver->tx, receiver->n, 0);
    if (scheme_is(receiver->modem, SCHEME_PATTERNS))
        expose_reals(out, "llr", d->llr, receiver->tx, receiver->n, 0);
}
