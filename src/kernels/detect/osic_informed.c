/* mmse-llr-osic with priors, in lanes. detect/osic.c explains it. */
#include "kernels/detect/canceller.h"

typedef struct {
    canceller_lanes *canceller;
    lane_moments *found; /* [t][n]: the posteriors of the antennas so far */
    vf *cost;            /* [n][symbol], of the antenna in hand */
} informed_osic;

/* The antenna in hand, which each lane has chosen for itself. */
typedef struct {
    vi chosen[MAX_TX];
    vf prior[MAX_WORD_BITS];
} turn;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    informed_osic *s = TAKE(memory, informed_osic, 1);
    canceller_lanes *c = canceller_lanes_open(setup, memory);
    if (!memory->failed)
        *s = (informed_osic){c, TAKE(memory, lane_moments, receiver->tx * receiver->n),
                             TAKE(memory, vf, receiver->n * c->width)};
    return s;
}

static lane_moments unknown_value(const link_modem *modem) {
    return (lane_moments){.variance = splat((float)modem->activity)};
}

/* Takes the antenna still open whose worst A_tt is least. */
static void take_turn(const canceller_lanes *c, const batch *b, vi *open, turn *now) {
    const int tx = c->receiver->tx, p = c->receiver->modem->p;
    vf least = splat(INFINITY);
    vu best = {0};
    for (int t = 0; t < tx; t++) {
        vf gamma = {0};
        for (int n = 0; n < c->receiver->n; n++)
            gamma = larger(c->filter->mse[n * tx + t], gamma);
        offer(&least, &best, choose(open[t], gamma, splat(INFINITY)), splat_u((uint32_t)t));
    }
    COPY(now->prior, b->prior, p);
    for (int t = 0; t < tx; t++) {
        now->chosen[t] = best == (uint32_t)t;
        open[t] &= ~now->chosen[t];
        for (int bit = 0; bit < p; bit++)
            now->prior[bit] = choose(now->chosen[t], b->prior[t * p + bit], now->prior[bit]);
    }
}

/* Fills the costs of the paths from the filter, which has taken this antenna as unknown. */
static void observe_antenna(const canceller_lanes *c, const turn *now) {
    const filter_lanes *f = c->filter;
    for (int n = 0, at = 0; n < c->receiver->n; n++) {
        vc estimate = {0};
        vf mse = splat(1);
        for (int t = 0; t < c->receiver->tx; t++, at++) {
            estimate = choose_c(now->chosen[t], f->estimate[at], estimate);
            mse = choose(now->chosen[t], f->mse[at], mse);
        }
        path_lanes_observe(c->paths, n, observe(f, estimate, mse));
    }
}

/* Puts m[n] into all[t][n], as this antenna's. */
static void file_moments(const link_receiver *receiver, const turn *now, const lane_moments *m,
                         lane_moments *all) {
    for (int t = 0; t < receiver->tx; t++)
        for (int n = 0; n < receiver->n; n++, all++)
            *all = (lane_moments){choose_c(now->chosen[t], m[n].mean, all->mean),
                                  choose(now->chosen[t], m[n].variance, all->variance)};
}

static void find_posteriors(const informed_osic *s, const turn *now, lane_moments *m) {
    const canceller_lanes *c = s->canceller;
    const trellis_section *section = c->receiver->modem->by_value.section + 1;
    observe_antenna(c, now);
    for (int n = 0; n < c->receiver->n; n++)
        COPY(s->cost + n * c->width, path_lanes_costs(c->paths, n), section[n].symbols);
    posterior_lanes_extrinsic(c->symbols, now->prior, s->cost, c->chance);
    for (int n = 0; n < c->receiver->n; n++) {
        vf *chance = c->chance + n * c->width, least = splat(INFINITY), total = {0};
        for (int i = 0; i < section[n].symbols; i++)
            least = smaller(chance[i] += s->cost[n * c->width + i], least);
        for (int i = 0; i < section[n].symbols; i++)
            total += chance[i] = weight_of(least - chance[i]);
        for (int i = 0; i < section[n].symbols; i++)
            chance[i] /= total;
    }
    canceller_lanes_moments(c, m);
}

/* Files this antenna's LLRs, with all others cancelled as far as they are known. */
static void weigh_antenna(const canceller_lanes *c, batch *b, const turn *now) {
    const link_modem *modem = c->receiver->modem;
    lane_moments unknown[MAX_N];
    vf llr[MAX_WORD_BITS];
    for (int n = 0; n < modem->n; n++)
        unknown[n] = unknown_value(modem);
    file_moments(c->receiver, now, unknown, c->expected);
    canceller_lanes_filter(c, b, c->expected);
    observe_antenna(c, now);
    if (c->roles)
        role_lanes_set_priors(c->roles, 0, now->prior);
    role_lanes_extrinsic(c->roles, c->paths, 0, now->prior, llr, &b->imprecise);
    for (int t = 0, at = 0; t < modem->tx; t++)
        for (int bit = 0; bit < modem->p; bit++, at++)
            b->bit_llr[at] = choose(now->chosen[t], llr[bit], b->bit_llr[at]);
}

static void detect(void *own, batch *b) {
    const informed_osic *s = own;
    const canceller_lanes *c = s->canceller;
    const link_receiver *receiver = c->receiver;
    vi open[MAX_TX];
    turn now;
    for (int t = 0; t < receiver->tx; t++)
        open[t] = ~(vi){0};
    for (int i = 0; i < receiver->tx * receiver->n; i++)
        s->found[i] = unknown_value(receiver->modem);
    canceller_lanes_expect(c, b);
    for (int left = receiver->tx; left > 1; left--) {
        lane_moments posterior[MAX_N];
        canceller_lanes_filter(c, b, s->found);
        take_turn(c, b, open, &now);
        find_posteriors(s, &now, posterior);
        weigh_antenna(c, b, &now);
        file_moments(receiver, &now, posterior, s->found);
        file_moments(receiver, &now, posterior, c->expected);
    }
    take_turn(c, b, open, &now); /* the last needs neither a filter for its turn nor posteriors */
    weigh_antenna(c, b, &now);
}

const detector_kernel informed_osic_kernel PER_ISA(informed_osic_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = one_stream_fits,
};
