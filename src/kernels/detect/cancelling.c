/* mmse and mmse-llr with priors, in lanes. They differ only in their decisions. */
#include "detect/parts/cancelling.h"
#include "kernels/detect/canceller.h"

static void *prepare(const detector_setup *setup, arena *memory) {
    return canceller_lanes_open(setup, memory);
}

/* The gain is 1 less a product, and so is right to some 1e-7. Dividing by g^2 magnifies that. */
static scalar_observation observe_value(const canceller_lanes *c, int t, int n, vi *imprecise) {
    const filter_lanes *f = c->filter;
    const int at = n * c->receiver->tx + t;
    const vc mean = c->expected[t * c->receiver->n + n].mean;
    scalar_observation o = observe(f, f->estimate[at], f->mse[at]);
    vf g = c->scale[at], inverse = 1 / g, w = o.w * inverse * inverse;
    *imprecise |= (gain_of(f, f->mse[at]) < 0.3F * LEAST_LEFT_OVER) & (g < 0.01F);
    return (scalar_observation){add_scaled(scale(o.u, inverse), mean, w), w};
}

static void detect(void *own, batch *b) {
    const canceller_lanes *c = own;
    const link_modem *modem = c->receiver->modem;
    canceller_lanes_expect(c, b);
    canceller_lanes_filter(c, b, c->expected);
    for (int t = 0; t < modem->streams; t++) {
        for (int n = 0; n < modem->n; n++)
            path_lanes_observe(c->paths, n, observe_value(c, t, n, &b->imprecise));
        role_lanes_extrinsic(c->roles, c->paths, t, b->prior + t * modem->p,
                             b->bit_llr + t * modem->p, &b->imprecise);
    }
}

const detector_kernel cancelling_kernel PER_ISA(cancelling_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = one_stream_fits,
};
