#include "kernels/detect/canceller.h"

#include "detect/parts/cancelling.h"

canceller_lanes *canceller_lanes_open(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    const int width = trellis_most_symbols(&modem->by_value);
    canceller_lanes *c = TAKE(memory, canceller_lanes, 1);
    if (c)
        *c = (canceller_lanes){receiver,
                               filter_open(setup, false, memory),
                               posterior_lanes_open(modem, memory),
                               path_lanes_open(setup, &modem->by_value, 1, memory),
                               role_lanes_open(modem, &modem->by_value, 1, memory),
                               width,
                               TAKE(memory, vf, modem->by_value.cells * width),
                               TAKE(memory, lane_moments, receiver->n * receiver->tx),
                               TAKE(memory, vf, receiver->n * receiver->tx),
                               TAKE(memory, vc, receiver_y_size(receiver)),
                               TAKE(memory, vc, receiver_y_size(receiver) * receiver->tx)};
    return c;
}

void canceller_lanes_moments(const canceller_lanes *c, lane_moments *m) {
    const trellis *t = &c->receiver->modem->by_value;
    for (int cell = 0; cell < t->cells; cell++) {
        const trellis_section *section = &t->section[cell + 1];
        const vf *chance = c->chance + cell * c->width;
        vc mean = {0};
        vf variance = {0};
        for (int i = 0; i < section->symbols; i++)
            mean = add_scaled(mean, splat_complex(section->symbol[i]), chance[i]);
        for (int i = 0; i < section->symbols; i++)
            variance =
                fused(squared(sub(splat_complex(section->symbol[i]), mean)), chance[i], variance);
        m[cell] = (lane_moments){mean, variance};
    }
}

void canceller_lanes_expect(const canceller_lanes *c, const batch *b) {
    const link_modem *modem = c->receiver->modem;
    for (int t = 0; t < modem->streams; t++) {
        if (c->roles) {
            role_lanes_set_priors(c->roles, t, b->prior + t * modem->p);
            role_lanes_chances(c->roles, t, c->chance);
        } else {
            posterior_lanes_from_priors(c->symbols, b->prior + t * modem->p, c->chance);
        }
        canceller_lanes_moments(c, c->expected + t * modem->n);
    }
}

INLINE void cancel_mean(const canceller_lanes *c, const batch *b, int t, int n, lane_moments m) {
    const int tx = c->receiver->tx, first = n * c->receiver->h_rows,
              end = first + c->receiver->h_rows;
    const float activity = (float)c->receiver->modem->activity;
    const vc *h = b->h + t;
    vc *y = c->y, *scaled = c->h + t;
    vf power = {0};
    for (int r = first; r < end; r++)
        power = add_squared(power, h[r * tx]);
    vf least = smaller(LEAST_LEFT_OVER * b->n0 / power, splat(activity));
    vf g = c->scale[n * tx + t] = root(larger(m.variance, least) * (1 / activity));
    for (int r = first; r < end; r++) {
        y[r] = sub_mul(y[r], h[r * tx], m.mean);
        scaled[r * tx] = scale(h[r * tx], g);
    }
}

void canceller_lanes_filter(const canceller_lanes *c, batch *b, const lane_moments *m) {
    const link_receiver *receiver = c->receiver;
    batch cancelled_batch = {.y = c->y, .h = c->h, .n0 = b->n0};
    COPY(c->y, b->y, receiver_y_size(receiver));
    for (int t = 0; t < receiver->tx; t++)
        for (int n = 0; n < receiver->n; n++)
            cancel_mean(c, b, t, n, *m++);
    filter_batch(c->filter, &cancelled_batch);
    b->imprecise |= cancelled_batch.imprecise;
}
