/* The linear detectors and OSIC, in lanes. */
#ifndef KERNELS_MMSE_H
#define KERNELS_MMSE_H

#include "kernels/likelihood.h"

static void prepare_filter(fast_engine *e) {
    const imlab_link *link = e->link;
    int cells = link->n * link->tx;
    e->filter.estimate = TAKE(&e->memory, vc, cells);
    e->filter.mse = TAKE(&e->memory, vf, cells);
    e->filter.llr = TAKE(&e->memory, vf, cells);
    if (kernel_of(link) == OSIC_KERNEL)
        e->filter.inverse = TAKE(&e->memory, vc, cells * link->tx);
    /* An estimate errs by some 1e-7 times the variance inflation A_tt (H^H H + I/rho)_tt.
     * This limit keeps that to a few thousandths of the distance between symbols. */
    e->filter.inflation_limit = (float)(3e4 * fmin(link->constellation.min_distance, 1.5));
}

/* The lower triangle of H^H H + ridge I, and H^H y. The diagonal is kept apart, being real. */
INLINE void normal_equations(const vc *h, const vc *y, int tx, int rx, float ridge,
                             vc gram[][MAX_TX], vf *diagonal, vc *matched) {
    UNROLL
    for (int i = 0; i < tx; i++) {
        diagonal[i] = ridge + squared(h[i]);
        matched[i] = conj_mul(h[i], y[0]);
        UNROLL
        for (int j = 0; j < i; j++)
            gram[i][j] = conj_mul(h[i], h[j]);
    }
    for (int r = 1; r < rx; r++) {
        const vc *row = h + r * tx;
        UNROLL
        for (int i = 0; i < tx; i++) {
            diagonal[i] += squared(row[i]);
            matched[i] = add(matched[i], conj_mul(row[i], y[r]));
            UNROLL
            for (int j = 0; j < i; j++)
                gram[i][j] = add(gram[i][j], conj_mul(row[i], row[j]));
        }
    }
}

/* Gaussian elimination to M G M^H = D, with M unit lower triangular. Leaves M below the diagonal
 * of `m`, 1/D in `reciprocal`, and M b in b. */
INLINE void eliminate(vc m[][MAX_TX], const vf *diagonal, vf *reciprocal, vc *b, int tx) {
    vf pivot[MAX_TX];
    UNROLL
    for (int i = 0; i < tx; i++)
        pivot[i] = diagonal[i];
    UNROLL
    for (int k = 0; k < tx; k++) {
        /* A pivot that has cancelled is held positive. Its inflation then marks the lane. */
        reciprocal[k] = 1 / larger(pivot[k], diagonal[k] * 1e-7F + 1e-30F);
        UNROLL
        for (int i = tx - 1; i > k; i--) {
            vc factor = scale(m[i][k], reciprocal[k]);
            pivot[i] -= factor.re * m[i][k].re + factor.im * m[i][k].im;
            b[i] = sub(b[i], mul(factor, b[k]));
            UNROLL
            for (int j = k + 1; j < i; j++)
                m[i][j] = sub(m[i][j], conj_mul(m[j][k], factor));
            UNROLL
            for (int j = 0; j < k; j++)
                m[i][j] = sub(m[i][j], mul(factor, m[k][j]));
            m[i][k] = (vc){-factor.re, -factor.im};
        }
    }
}

/* A = M^H D^-1 M, off its diagonal. */
INLINE void store_inverse(vc m[][MAX_TX], const vf *reciprocal, int tx, vc *inverse) {
    UNROLL
    for (int i = 1; i < tx; i++) {
        UNROLL
        for (int j = 0; j < i; j++) {
            vc sum = scale(m[i][j], reciprocal[i]);
            UNROLL
            for (int k = i + 1; k < tx; k++)
                sum = add(sum, scale(conj_mul(m[k][i], m[k][j]), reciprocal[k]));
            inverse[i * tx + j] = sum;
        }
    }
}

INLINE void filter_subcarriers(fast_engine *e, int tx) {
    const filter_lanes f = e->filter;
    const int rx = e->link->h_rows;
    vi sound = ~(vi){0};
    for (int n = 0; n < e->link->n; n++) {
        vc m[MAX_TX][MAX_TX], b[MAX_TX];
        vf diagonal[MAX_TX], reciprocal[MAX_TX];
        normal_equations(e->h + n * rx * tx, e->y + n * rx, tx, rx, f.ridge, m, diagonal, b);
        eliminate(m, diagonal, reciprocal, b, tx);
        UNROLL
        for (int t = tx - 1; t >= 0; t--) {
            vc estimate = b[t] = scale(b[t], reciprocal[t]);
            vf mse = reciprocal[t];
            UNROLL
            for (int i = t + 1; i < tx; i++) {
                estimate = add(estimate, conj_mul(m[i][t], b[i]));
                mse += squared(m[i][t]) * reciprocal[i];
            }
            f.estimate[n * tx + t] = estimate;
            f.mse[n * tx + t] = mse;
            sound &= mse * diagonal[t] < f.inflation_limit;
        }
        if (f.inverse)
            store_inverse(m, reciprocal, tx, f.inverse + n * tx * tx);
    }
    e->imprecise |= ~sound;
}

/* The paper's antenna counts get unrolled code whose matrices stay in registers. */
static void filter_batch(fast_engine *e) {
    const imlab_link *link = e->link;
    e->filter.ridge = link->detector->zero_forcing ? 0 : e->n0 / (float)link->activity;
    switch (link->tx) {
    case 1: filter_subcarriers(e, 1); break;
    case 2: filter_subcarriers(e, 2); break;
    case 3: filter_subcarriers(e, 3); break;
    case 4: filter_subcarriers(e, 4); break;
    default: filter_subcarriers(e, link->tx);
    }
}

/* Q = 1 - A_tt/rho, and C = N0F Q A_tt */
INLINE vf gain_of(const fast_engine *e, vf mse) {
    return larger(1 - e->filter.ridge * mse, splat(0));
}

INLINE observation observe(const fast_engine *e, vc estimate, vf mse) {
    vf precision = 1 / (e->n0 * mse);
    return (observation){scale(estimate, precision), gain_of(e, mse) * precision};
}

static void keep_llrs(fast_engine *e, int t, vi mask) {
    for (int n = 0; e->exact_llrs && n < e->link->n; n++) {
        vf *kept = &e->filter.llr[n * e->link->tx + t];
        *kept = choose(mask, e->evidence.score[n], *kept);
    }
}

static void detect_linear(fast_engine *e) {
    const int tx = e->link->tx;
    observation o[MAX_N];
    choice c;
    filter_batch(e);
    for (int t = 0; t < tx; t++) {
        for (int n = 0; n < e->link->n; n++)
            o[n] = observe(e, e->filter.estimate[n * tx + t], e->filter.mse[n * tx + t]);
        choose_from(e, o, &c);
        emit_antenna(e, t, &c);
        keep_llrs(e, t, ~(vi){0});
    }
}

/* In each lane, the antenna still open whose worst A_tt is least. */
static vu safest_antenna(const fast_engine *e, const vi *open) {
    const int tx = e->link->tx;
    vf least = splat(INFINITY);
    vu best = {0};
    for (int t = 0; t < tx; t++) {
        vf gamma = e->filter.mse[t];
        for (int n = 1; n < e->link->n; n++)
            gamma = larger(e->filter.mse[n * tx + t], gamma);
        vi better = open[t] & (gamma < least);
        best = choose_u(better, splat_u((uint32_t)t), best);
        least = choose(better, gamma, least);
    }
    return best;
}

/* Cancelling a decided antenna is conditioning a Gaussian on one entry: with a its column of A,
 * A -= a a^H / a_t, and the other estimates move by a / a_t times its error. No matrix is inverted
 * again. Antennas that are no longer open keep the values on which they were decided. */
INLINE void condition(fast_engine *e, int tx, int n, const vi *chosen, const vi *open, vc error,
                      vf mse) {
    vc *inverse = e->filter.inverse + n * tx * tx, column[MAX_TX];
    vf reciprocal = 1 / mse;
    UNROLL
    for (int i = 0; i < tx; i++) {
        column[i] = (vc){0};
        UNROLL
        for (int j = 0; j < tx; j++)
            if (j != i)
                column[i] = choose_c(chosen[j] & open[i],
                                     j < i ? inverse[i * tx + j] : conjugate(inverse[j * tx + i]),
                                     column[i]);
    }
    UNROLL
    for (int i = 0; i < tx; i++) {
        vc pull = scale(column[i], reciprocal);
        e->filter.estimate[n * tx + i] = sub(e->filter.estimate[n * tx + i], mul(pull, error));
        e->filter.mse[n * tx + i] -= pull.re * column[i].re + pull.im * column[i].im;
        UNROLL
        for (int j = 0; j < i; j++)
            inverse[i * tx + j] = sub(inverse[i * tx + j], conj_mul(column[j], pull));
    }
}

/* Files a decision under whichever antenna each lane has chosen. */
static void emit_chosen(fast_engine *e, const vi *chosen, const choice *c) {
    const imlab_link *link = e->link;
    vf llr[16 + MAX_N * MAX_LABEL_BITS];
    if (e->soft)
        soft_bits(e, llr);
    for (int t = 0; t < link->tx; t++) {
        emit_choice(e, t, chosen[t], c);
        keep_llrs(e, t, chosen[t]);
        for (int bit = 0; e->soft && bit < link->p; bit++)
            e->bit_llr[t * link->p + bit] =
                choose(chosen[t], llr[bit], e->bit_llr[t * link->p + bit]);
    }
}

INLINE void osic_round(fast_engine *e, int tx, vi *open, bool last) {
    vi chosen[MAX_TX];
    vc estimate[MAX_N];
    vf mse[MAX_N];
    observation o[MAX_N];
    choice c;
    vu antenna = safest_antenna(e, open);
    for (int t = 0; t < tx; t++) {
        chosen[t] = antenna == (uint32_t)t;
        open[t] &= ~chosen[t];
    }
    for (int n = 0; n < e->link->n; n++) {
        estimate[n] = e->filter.estimate[n * tx];
        mse[n] = e->filter.mse[n * tx];
        for (int t = 1; t < tx; t++) {
            estimate[n] = choose_c(chosen[t], e->filter.estimate[n * tx + t], estimate[n]);
            mse[n] = choose(chosen[t], e->filter.mse[n * tx + t], mse[n]);
        }
        o[n] = observe(e, estimate[n], mse[n]);
    }
    choose_from(e, o, &c);
    emit_chosen(e, chosen, &c);
    for (int n = 0; !last && n < e->link->n; n++) {
        vc x = where_c(is_active(&c.pattern, n), point_of(&e->alphabet, e->evidence.label[n]));
        condition(e, tx, n, chosen, open, sub(estimate[n], x), mse[n]);
    }
}

static void detect_osic(fast_engine *e) {
    const int tx = e->link->tx;
    vi open[MAX_TX];
    for (int t = 0; t < tx; t++)
        open[t] = ~(vi){0};
    filter_batch(e);
    for (int round = 1; round <= tx; round++)
        if (tx == 4)
            osic_round(e, 4, open, round == tx);
        else
            osic_round(e, tx, open, round == tx);
}

#endif
