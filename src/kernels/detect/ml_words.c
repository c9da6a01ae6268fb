/* ml of a scheme with a trellis, or of any with priors, in lanes. */
#include "kernels/detect/roles.h"

typedef struct {
    const link_receiver *receiver;
    path_lanes *paths;
    role_lanes *roles; /* or NULL */
} ml_words;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    ml_words *s = TAKE(memory, ml_words, 1);
    if (s)
        *s = (ml_words){receiver,
                        path_lanes_open(setup, &modem->by_subcarrier, modem->streams, memory)};
    if (s && receiver->iterations > 1)
        s->roles = role_lanes_open(modem, &modem->by_subcarrier, modem->streams, memory);
    return s;
}

/* |residual - H symbol|^2, with the difference left in `rest`. Most antennas of a symbol are silent
 * in the spatial schemes. */
INLINE vf take_symbol(const link_receiver *receiver, const vc *h, const cplx *symbol,
                      const vc *residual, vc *rest) {
    const int tx = receiver->tx, rx = receiver->h_rows;
    for (int w = 0; w < receiver->modem->by_subcarrier.width; w++) {
        if (symbol[w] == 0)
            continue;
        vc x = splat_complex(symbol[w]);
        for (int r = 0; r < rx; r++)
            rest[r] = sub_mul(residual[r], h[r * tx + w], x);
        residual = rest;
    }
    vf distance = {0};
    for (int r = 0; r < rx; r++)
        distance += squared(rest[r] = residual[r]);
    return distance;
}

/* As measure_symbols in detect/parts/words.c. */
static vf *measure_symbols(const link_receiver *receiver, const batch *b, int n, int stream,
                           const vc *residual, vf *cost) {
    const trellis *t = &receiver->modem->by_subcarrier;
    const trellis_section *section = &t->section[n + 1];
    const vc *h = b->h + n * receiver->h_rows * receiver->tx + stream * t->width;
    const float precision = 1 / b->n0;
    for (int i = 0; i < section->symbols; i++) {
        vc rest[MAX_H_ROWS];
        vf distance = take_symbol(receiver, h, section->symbol + i * t->width, residual, rest);
        if (stream + 1 < receiver->modem->streams)
            cost = measure_symbols(receiver, b, n, stream + 1, rest, cost);
        else
            *cost++ = distance * precision;
    }
    return cost;
}

static void weigh_under_priors(const ml_words *s, batch *b) {
    const link_modem *modem = s->receiver->modem;
    for (int stream = 0; s->roles && stream < modem->streams; stream++)
        role_lanes_set_priors(s->roles, stream, b->prior + stream * modem->p);
    role_lanes_extrinsic(s->roles, s->paths, 0, b->prior, b->bit_llr, &b->imprecise);
}

static void detect(void *own, batch *b) {
    const ml_words *s = own;
    const link_receiver *receiver = s->receiver;
    scalar_observation o[MAX_N];
    if (receiver->tx == 1)
        combine_subcarriers(receiver, b, o);
    for (int n = 0; n < receiver->n; n++)
        if (receiver->tx == 1)
            path_lanes_observe(s->paths, n, o[n]);
        else
            measure_symbols(receiver, b, n, 0, b->y + n * receiver->h_rows,
                            path_lanes_costs(s->paths, n));
    if (b->prior) {
        weigh_under_priors(s, b);
        return;
    }
    path_lanes_set_priors(s->paths, NULL);
    wide_put(b->bits, 0, receiver->modem->block_bits, ~(vi){0},
             path_lanes_search(s->paths, BEST_SYMBOL, b->bit_llr, &b->imprecise));
}

static bool fits(const link_receiver *receiver, bool soft) {
    const link_modem *modem = receiver->modem;
    (void)soft;
    return path_lanes_fit(modem, &modem->by_subcarrier, modem->streams);
}

const detector_kernel ml_words_kernel PER_ISA(ml_words_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = fits,
};
