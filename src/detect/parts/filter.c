/* The MMSE and zero-forcing filters of Section IV-A, and the statistics of their output. */
#include "base/linalg.h"
#include "detect/parts/parts.h"

#include <float.h>

/* Past this variance inflation, forming H^H H has cost half of a double's digits. */
static const double largest_inflation = 1e8;

/* W = A H^H, with A = (H^H H + ridge I)^-1. Returns false where that loses too much precision. */
static bool design_by_cholesky(const imlab_link *link, const cplx *h, double n0, double ridge,
                               filter *f) {
    int tx = link->tx, rx = link->h_rows;
    cplx adjoint[MAX_TX * MAX_H_ROWS], gram[MAX_TX * MAX_TX], a[MAX_TX * MAX_TX];
    double diagonal[MAX_TX];
    linalg_adjoint(h, adjoint, rx, tx);
    linalg_multiply(adjoint, h, gram, tx, rx, tx);
    for (int t = 0; t < tx; t++)
        gram[t * tx + t] = diagonal[t] = creal(gram[t * tx + t]) + ridge;
    if (!linalg_invert_hermitian(gram, a, tx))
        return false;
    linalg_multiply(a, adjoint, f->w, tx, tx, rx);
    for (int t = 0; t < tx; t++) {
        f->mse[t] = creal(a[t * tx + t]);
        if (!(f->mse[t] * diagonal[t] < largest_inflation))
            return false;
        cplx gain = 0;
        for (int r = 0; r < rx; r++)
            gain += f->w[t * rx + r] * h[r * tx + t];
        f->gain[t] = fmax(0, creal(gain));
        f->variance[t] = n0 * f->gain[t] * f->mse[t];
    }
    return true;
}

/* Antenna t's row of the filter from H = U diag(s) V^H. Every sum has terms of one sign. */
static void filter_row_by_svd(const imlab_link *link, const cplx *u, const double *s,
                              const cplx *vh, double n0, double ridge, int t, filter *f) {
    int tx = link->tx, rx = link->h_rows;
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
    f->variance[t] = link->activity * gain * lost + (ridge > 0 ? 0 : n0 * noise);
    f->mse[t] = ridge > 0 ? lost / ridge : noise;
}

static bool design_by_svd(const imlab_link *link, const cplx *h, double n0, double ridge, filter *f,
                          imlab_error *error) {
    /* Rows of zeros make H at least square, so that V spans its null space too. */
    int tx = link->tx, rows = MAX(link->h_rows, tx);
    cplx padded[MAX_H_ROWS * MAX_TX], u[MAX_H_ROWS * MAX_TX], vh[MAX_TX * MAX_TX];
    double s[MAX_TX];
    ZERO(padded, rows * tx);
    COPY(padded, h, link->h_rows * tx);
    if (!linalg_svd(padded, u, s, vh, rows, tx, error))
        return false;
    for (int t = 0; t < tx; t++)
        filter_row_by_svd(link, u, s, vh, n0, ridge, t, f);
    return true;
}

bool filter_design(const imlab_link *link, const cplx *h, double n0, filter *f,
                   imlab_error *error) {
    double ridge = link->detector->zero_forcing ? 0 : n0 / link->activity; /* 1/rho */
    return design_by_cholesky(link, h, n0, ridge, f) || design_by_svd(link, h, n0, ridge, f, error);
}

void filter_apply(detector *d, const filter *f, const cplx *y, int t, int n) {
    const imlab_link *link = d->link;
    int cell = t * link->n + n;
    const cplx *row = f->w + t * link->h_rows;
    linalg_multiply(row, y, &d->estimate[cell], 1, link->h_rows, 1);
    d->gain[cell] = f->gain[t];
    d->variance[cell] = f->variance[t];
    COPY(d->filters + (n * link->tx + t) * link->h_rows, row, link->h_rows);
}

void filter_likelihoods(detector *d, int t) {
    const constellation *c = &d->link->constellation;
    for (int n = 0; n < d->link->n; n++)
        for (int s = 0; s < c->size; s++)
            d->likelihood[n * c->size + s] = filter_likelihood(d, t * d->link->n + n, c->points[s]);
}

void filter_expose(const detector *d, const imlab_decision *out) {
    const imlab_link *link = d->link;
    expose_complexes(out, "filter", d->filters, link->n, link->tx, link->h_rows);
    expose_complexes(out, "estimate", d->estimate, link->tx, link->n, 0);
    expose_reals(out, "gain", d->gain, link->tx, link->n, 0);
    expose_reals(out, "variance", d->variance, link->tx, link->n, 0);
    if (scheme_is(link, SCHEME_PATTERNS))
        expose_reals(out, "llr", d->llr, link->tx, link->n, 0);
}
