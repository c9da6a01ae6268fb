/* mmse-llr with priors, in lanes. detect/mmse_llr.c explains it. */
#include "detect/parts/cancelling.h"
#include "kernels/detect/filter.h"
#include "kernels/detect/posteriors.h"
#include "kernels/detect/roles.h"

typedef struct {
    const link_receiver *receiver;
    filter_lanes *filter;
    posterior_lanes *symbols;
    path_lanes *paths;
    role_lanes *roles; /* or NULL */
    int width;
    vf *chance; /* [cell][symbol], of one stream */
    vc *mean;   /* [n][t] */
    vf *scale;  /* [n][t]: g */
    vc *y, *h;  /* with the means taken off, and the columns scaled */
} canceller;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    const int width = trellis_most_symbols(&modem->by_value);
    canceller *c = TAKE(memory, canceller, 1);
    if (c)
        *c = (canceller){receiver,
                         filter_open(setup, false, memory),
                         posterior_lanes_open(modem, memory),
                         path_lanes_open(setup, &modem->by_value, 1, memory),
                         role_lanes_open(modem, &modem->by_value, 1, memory),
                         width,
                         TAKE(memory, vf, modem->by_value.cells * width),
                         TAKE(memory, vc, receiver->n * receiver->tx),
                         TAKE(memory, vf, receiver->n * receiver->tx),
                         TAKE(memory, vc, receiver_y_size(receiver)),
                         TAKE(memory, vc, receiver_y_size(receiver) * receiver->tx)};
    return c;
}

static void cancel_mean(const canceller *c, const batch *b, int t, int n, vc mean, vf variance) {
    const int tx = c->receiver->tx, first = n * c->receiver->h_rows,
              end = first + c->receiver->h_rows;
    const float activity = (float)c->receiver->modem->activity;
    vf power = {0};
    for (int r = first; r < end; r++)
        power = add_squared(power, b->h[r * tx + t]);
    vf least = smaller(LEAST_LEFT_OVER * b->n0 / power, splat(activity));
    vf g = c->scale[n * tx + t] = root(larger(variance, least) * (1 / activity));
    c->mean[n * tx + t] = mean;
    for (int r = first; r < end; r++) {
        c->y[r] = sub_mul(c->y[r], b->h[r * tx + t], mean);
        c->h[r * tx + t] = scale(b->h[r * tx + t], g);
    }
}

static void cancel_stream(const canceller *c, const batch *b, int stream) {
    const link_modem *modem = c->receiver->modem;
    if (c->roles) {
        role_lanes_set_priors(c->roles, stream, b->prior + stream * modem->p);
        role_lanes_chances(c->roles, stream, c->chance);
    } else {
        posterior_lanes_from_priors(c->symbols, b->prior + stream * modem->p, c->chance);
    }
    for (int cell = 0; cell < modem->by_value.cells; cell++) {
        const trellis_section *section = &modem->by_value.section[cell + 1];
        const vf *chance = c->chance + cell * c->width;
        vc mean = {0};
        vf variance = {0};
        for (int i = 0; i < section->symbols; i++)
            mean = add_scaled(mean, splat_complex(section->symbol[i]), chance[i]);
        for (int i = 0; i < section->symbols; i++)
            variance =
                fused(squared(sub(splat_complex(section->symbol[i]), mean)), chance[i], variance);
        cancel_mean(c, b, stream, cell, mean, variance);
    }
}

/* The gain is 1 less a product, and so is right to some 1e-7. Dividing by g^2 magnifies that. */
static scalar_observation observe_value(const canceller *c, int at, vi *imprecise) {
    const filter_lanes *f = c->filter;
    scalar_observation o = observe(f, f->estimate[at], f->mse[at]);
    vf g = c->scale[at], inverse = 1 / g, w = o.w * inverse * inverse;
    *imprecise |= (gain_of(f, f->mse[at]) < 0.3F * LEAST_LEFT_OVER) & (g < 0.01F);
    return (scalar_observation){add_scaled(scale(o.u, inverse), c->mean[at], w), w};
}

static void detect(void *own, batch *b) {
    const canceller *c = own;
    const link_receiver *receiver = c->receiver;
    const link_modem *modem = receiver->modem;
    batch cancelled_batch = {.y = c->y, .h = c->h, .n0 = b->n0};
    COPY(c->y, b->y, receiver_y_size(receiver));
    for (int stream = 0; stream < modem->streams; stream++)
        cancel_stream(c, b, stream);
    filter_batch(c->filter, &cancelled_batch);
    b->imprecise |= cancelled_batch.imprecise;
    for (int stream = 0; stream < modem->streams; stream++) {
        for (int cell = 0; cell < modem->by_value.cells; cell++) {
            int at = cell * receiver->tx + stream;
            path_lanes_observe(c->paths, cell, observe_value(c, at, &b->imprecise));
        }
        role_lanes_extrinsic(c->roles, c->paths, stream, b->prior + stream * modem->p,
                             b->bit_llr + stream * modem->p, &b->imprecise);
    }
}

const detector_kernel cancelling_kernel PER_ISA(cancelling_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = one_stream_fits,
};
