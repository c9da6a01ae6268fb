#include "kernels/air/intersymbol.h"

#include "channel/interference.h"

intersymbol_lanes intersymbol_prepare(const band *b, const doppler_lanes *m, const transform *t,
                                      arena *memory) {
    const link_grid *grid = b->propagation->grid;
    int room = 2 * symbol_rows(grid) * LANES;
    intersymbol_lanes e = {b,
                           m,
                           t,
                           rows_take(grid, 1, 1, memory),
                           TAKE(memory, float, room),
                           TAKE(memory, float, room)};
    for (int k = 0; e.delay && k < grid->nfft; k++)
        lane_set(&e.delay[k / LANES], k % LANES,
                 phasor((double)grid->cp * grid_frequency(grid, k) / grid->nfft));
    return e;
}

/* Fills e->re and e->im for one antenna, as they arrive on one path. */
static void delay_difference(const intersymbol_lanes *e, const vc *before, const vc *now,
                             int path) {
    const link_propagation *propagation = e->band->propagation;
    const link_grid *grid = propagation->grid;
    const transform *t = e->transform;
    const vc *steering = e->band->steering + path;
    const int tx = propagation->tx, paths = propagation->profile.count;
    for (int row = 0; row < t->rows; row++)
        transform_put(
            t, row,
            mul(sub(mul(before[row * tx], e->delay[row]), now[row * tx]), steering[row * paths]));
    single_fft_run(t->plan, TO_TIME);
    for (int row = 0; row < t->rows; row++) {
        vc value = transform_get(t, row);
        memcpy(e->re + row * LANES, &value.re, sizeof value.re);
        memcpy(e->im + row * LANES, &value.im, sizeof value.im);
    }
    COPY(e->re + grid->nfft, e->re, grid->nfft);
    COPY(e->im + grid->nfft, e->im, grid->nfft);
}

/* The gain numbered `at` over one row of samples. */
INLINE vc gain_in(const doppler_lanes *m, int at, int row) {
    vc gain = splat_c(lanes_of(m->term[0].re)[at], lanes_of(m->term[0].im)[at]);
    for (int q = 1; q < m->terms; q++)
        gain = add_scaled(gain, splat_c(lanes_of(m->term[q].re)[at], lanes_of(m->term[q].im)[at]),
                          m->basis[q][row]);
    return gain;
}

/* For a path that comes `shift` whole samples after the one in e->re and e->im. */
static void add_path(const intersymbol_lanes *e, int t, int path, int shift, vc *samples) {
    const link_propagation *propagation = e->band->propagation;
    const int nfft = propagation->grid->nfft, late = interference_late_samples(propagation, path);
    const int start = (nfft - shift % nfft) % nfft;
    /* The shift must not move the transform's tone. */
    const vc tone = splat_complex(nfft % 2    ? phasor((double)shift * (nfft - 1) / (2 * nfft))
                                  : shift % 2 ? -1
                                              : 1);
    for (int row = 0; row * LANES < late; row++) {
        int from = start + row * LANES;
        vc echo = mul(tone, (vc){load_unaligned(e->re + from), load_unaligned(e->im + from)});
        echo = where_c(row_numbers(row) < late, echo);
        for (int r = 0; r < propagation->rx; r++) {
            vc *sum = samples + r * symbol_rows(propagation->grid) + row;
            *sum =
                add_mul(*sum,
                        gain_in(e->doppler,
                                (r * propagation->tx + t) * propagation->profile.count + path, row),
                        echo);
        }
    }
}

void intersymbol_add(const intersymbol_lanes *e, const vc *before, const vc *now, vc *samples) {
    const link_propagation *propagation = e->band->propagation;
    const double *delay = propagation->profile.delay;
    for (int t = 0; t < propagation->tx; t++)
        for (int path = 0, known = -1; path < propagation->profile.count; path++) {
            if (!interference_late_samples(propagation, path))
                continue;
            if (known < 0 || delay[path] - delay[known] != floor(delay[path] - delay[known]))
                delay_difference(e, before + t, now + t, known = path);
            add_path(e, t, path, (int)(delay[path] - delay[known]), samples);
        }
}
