/* mmse and mmse-llr with priors, in lanes. They differ only in their decisions. */
#include "detect/parts/cancelling.h"
#include "kernels/detect/canceller.h"

static void *prepare(const detector_setup *setup, arena *memory) {
    return canceller_lanes_open(setup, memory);
}

/* An LLR errs by some 1e-7 times the sum of this over a word, which must stay below the limit. It
 * is what an error in the gain does to the cost of a symbol as far from the mean as y says. */
static const float largest_strain = 3e5F;

INLINE vf strain_of(const filter_lanes *f, int at, vf g) {
    const vf gain = larger(gain_of(f, f->mse[at]), splat(1e-9F));
    const vf apart = smaller(squared(f->estimate[at]) * (g * g), 4 * gain * gain);
    return apart / (gain * gain * (g * g) * (f->n0 * f->mse[at]));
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
        vf strain = {0};
        for (int n = 0, at = t; n < modem->n; n++, at += modem->tx) {
            path_lanes_observe(c->paths, n, observe_value(c, t, n, &b->imprecise));
            strain += strain_of(c->filter, at, c->scale[at]);
        }
        b->imprecise |= strain > largest_strain;
        role_lanes_extrinsic(c->roles, c->paths, t, b->prior + t * modem->p,
                             b->bit_llr + t * modem->p, &b->imprecise);
    }
}

const detector_kernel cancelling_kernel PER_ISA(cancelling_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = one_stream_fits,
};
