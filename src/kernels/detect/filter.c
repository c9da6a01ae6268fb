#include "kernels/detect/filter.h"

#include "kernels/detect/elimination.h"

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
        .unsound = TAKE(memory, vi, receiver->n),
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

INLINE void filter_subcarriers(filter_lanes f, batch *in, int tx) {
    const link_receiver *receiver = f.setup->receiver;
    const int rx = receiver->h_rows;
    const filtered all = {f.estimate, f.mse, f.inverse};
    vi unsound = {0};
    for (int n = 0; n < receiver->n; n++)
        unsound |= f.unsound[n] =
            ~solve(in->h + n * rx * tx, in->y + n * rx, tx, rx, splat(f.ridge),
                   splat(f.inflation_limit), filtered_at(all, tx, n, f.inverse != NULL));
    in->imprecise |= unsound;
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
