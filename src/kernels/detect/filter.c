#include "kernels/detect/filter.h"

filter_lanes *filter_open(const detector_setup *setup, bool with_inverse, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    int cells = receiver->n * receiver->tx;
    filter_lanes *f = TAKE(memory, filter_lanes, 1);
    if (!f)
        return NULL;
    *f = (filter_lanes){
        .setup = setup,
        .estimate = TAKE(memory, vc, cells),
        .mse = TAKE(memory, vf, cells),
        .inverse = with_inverse ? TAKE(memory, vc, cells * receiver->tx) : NULL,
        .llr = TAKE(memory, vf, cells),
        .evidence = evidence_prepare(modem, memory),
    };
    if (scheme_is(modem, SCHEME_TRELLIS))
        f->paths = path_lanes_open(setup, &modem->by_value, 1, memory);
    /* An estimate errs by some 1e-7 times the variance inflation A_tt (H^H H + I/rho)_tt.
     * This limit keeps that to a few thousandths of the distance between symbols. With more streams
     * than receive antennas all lanes come near it and not a rare one, so there it is one
     * thousandth. */
    f->inflation_limit = (float)((receiver->tx > receiver->h_rows ? 1e4 : 3e4) *
                                 fmin(modem->constellation.min_distance, 1.5));
    return f;
}

bool filter_fits(const link_receiver *receiver, bool soft) {
    return scheme_is(receiver->modem, SCHEME_TRELLIS) ? one_stream_fits(receiver, soft)
                                                      : patterns_fit(receiver, soft);
}

/* The lower triangle of H^H H + ridge I, and H^H y. The diagonal is kept apart, being real. */
INLINE void normal_equations(const vc *h, const vc *y, int tx, int rx, float ridge,
                             vc gram[][MAX_TX], vf *diagonal, vc *matched) {
    UNROLL
    for (int i = 0; i < tx; i++) {
        diagonal[i] = add_squared(splat(ridge), h[i]);
        matched[i] = conj_mul(h[i], y[0]);
        UNROLL
        for (int j = 0; j < i; j++)
            gram[i][j] = conj_mul(h[i], h[j]);
    }
    for (int r = 1; r < rx; r++) {
        const vc *row = h + r * tx;
        UNROLL
        for (int i = 0; i < tx; i++) {
            diagonal[i] = add_squared(diagonal[i], row[i]);
            matched[i] = add_conj_mul(matched[i], row[i], y[r]);
            UNROLL
            for (int j = 0; j < i; j++)
                gram[i][j] = add_conj_mul(gram[i][j], row[i], row[j]);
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
        reciprocal[k] = 1 / larger(pivot[k], fused(diagonal[k], splat(1e-7F), splat(1e-30F)));
        UNROLL
        for (int i = tx - 1; i > k; i--) {
            vc factor = scale(m[i][k], reciprocal[k]);
            pivot[i] = sub_dot(pivot[i], factor, m[i][k]);
            b[i] = sub_mul(b[i], factor, b[k]);
            UNROLL
            for (int j = k + 1; j < i; j++)
                m[i][j] = sub_conj_mul(m[i][j], m[j][k], factor);
            UNROLL
            for (int j = 0; j < k; j++)
                m[i][j] = sub_mul(m[i][j], factor, m[k][j]);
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
                sum = add_scaled(sum, conj_mul(m[k][i], m[k][j]), reciprocal[k]);
            inverse[i * tx + j] = sum;
        }
    }
}

INLINE void filter_subcarriers(filter_lanes f, batch *in, int tx) {
    const link_receiver *receiver = f.setup->receiver;
    const int rx = receiver->h_rows;
    vi sound = ~(vi){0};
    for (int n = 0; n < receiver->n; n++) {
        vc m[MAX_TX][MAX_TX], b[MAX_TX];
        vf diagonal[MAX_TX], reciprocal[MAX_TX];
        normal_equations(in->h + n * rx * tx, in->y + n * rx, tx, rx, f.ridge, m, diagonal, b);
        eliminate(m, diagonal, reciprocal, b, tx);
        UNROLL
        for (int t = tx - 1; t >= 0; t--) {
            vc estimate = b[t] = scale(b[t], reciprocal[t]);
            vf mse = reciprocal[t];
            UNROLL
            for (int i = t + 1; i < tx; i++) {
                estimate = add_conj_mul(estimate, m[i][t], b[i]);
                mse = fused(squared(m[i][t]), reciprocal[i], mse);
            }
            f.estimate[n * tx + t] = estimate;
            f.mse[n * tx + t] = mse;
            sound &= mse * diagonal[t] < f.inflation_limit;
        }
        if (f.inverse)
            store_inverse(m, reciprocal, tx, f.inverse + n * tx * tx);
    }
    in->imprecise |= ~sound;
}

/* The paper's antenna counts get unrolled code whose matrices stay in registers. */
void filter_batch(filter_lanes *f, batch *b) {
    const link_receiver *receiver = f->setup->receiver;
    f->n0 = b->n0;
    f->ridge = receiver->detector->zero_forcing ? 0 : b->n0 / (float)receiver->modem->activity;
    switch (receiver->tx) {
    case 1: filter_subcarriers(*f, b, 1); break;
    case 2: filter_subcarriers(*f, b, 2); break;
    case 3: filter_subcarriers(*f, b, 3); break;
    case 4: filter_subcarriers(*f, b, 4); break;
    default: filter_subcarriers(*f, b, receiver->tx);
    }
}

void filter_keep_llrs(filter_lanes *f, int t, vi mask) {
    const link_receiver *receiver = f->setup->receiver;
    for (int n = 0; n < receiver->n; n++)
        f->llr[n * receiver->tx + t] =
            choose(mask, f->evidence.score[n], f->llr[n * receiver->tx + t]);
}

void filter_expose_lane(const void *own, const imlab_decision *out) {
    const filter_lanes *f = own;
    const link_receiver *receiver = f->setup->receiver;
    cplx estimate[MAX_TX * MAX_N];
    double gain[MAX_TX * MAX_N], variance[MAX_TX * MAX_N], llr[MAX_TX * MAX_N];
    for (int i = 0; i < receiver->tx * receiver->n; i++) {
        int cell = i % receiver->n * receiver->tx + i / receiver->n;
        estimate[i] = lane_get(&f->estimate[cell], 0);
        gain[i] = gain_of(f, f->mse[cell])[0];
        variance[i] = gain[i] * f->n0 * f->mse[cell][0];
        llr[i] = f->llr[cell][0];
    }
    expose_complexes(out, "estimate", estimate, receiver->tx, receiver->n, 0);
    expose_reals(out, "gain", gain, receiver->tx, receiver->n, 0);
    expose_reals(out, "variance", variance, receiver->tx, receiver->n, 0);
    if (!f->paths)
        expose_reals(out, "llr", llr, receiver->tx, receiver->n, 0);
}
