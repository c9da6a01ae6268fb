#include "kernels/equalize/equalizer.h"

bool equalizer_lanes_open(equalizer_lanes *e, const link_receiver *receiver, cancel_flag cancel,
                          arena *memory, imlab_error *error) {
    const link_grid *grid = receiver->grid;
    if (!equalizer_open(&e->exact, receiver, cancel, memory, error) ||
        !symbol_filter_open(&e->filter, &e->exact, memory, error))
        return false;
    if (equalizer_weighs_words(receiver))
        e->words = word_lanes_prepare(&e->exact, memory);
    e->offset = rows_take(grid, 1, 1, memory);
    e->term = rows_take(grid, 1, receiver->rx * receiver->tx, memory);
    for (int i = 0; e->offset && i < grid->nfft; i++)
        lane_set(&e->offset[i / LANES], i % LANES, e->exact.observation.basis[i]);
    return arena_check(memory, error);
}

/* Used subcarrier k of signal i, in rows of `width` signals. */
INLINE cplx value_in(const link_grid *grid, const vc *rows, int width, int k, int i) {
    const unsigned at = (unsigned)grid_used_subcarrier(grid, k);
    const vc *row = rows + (int)(at / LANES) * width + i;
    return complex_of(((const float *)&row->re)[at % LANES], ((const float *)&row->im)[at % LANES]);
}

void equalizer_lanes_spread(const equalizer_lanes *e, vc *sent) {
    const link_grid *grid = e->exact.receiver->grid;
    const int size = symbol_rows(grid) * grid->tx;
    cplx *values = e->exact.estimate.mean;
    for (int t = 0; t < grid->tx; t++) {
        for (int symbol = 0; symbol < grid->symbols; symbol++)
            for (int k = 0; k < grid->used; k++)
                values[symbol * grid->used + k] =
                    value_in(grid, sent + symbol * size, grid->tx, k, t);
        waveform_run(&e->exact.map, TO_SUBCARRIERS, values, 1);
        for (int symbol = 0; symbol < grid->symbols; symbol++)
            for (int k = 0; k < grid->used; k++) {
                const unsigned at = (unsigned)grid_used_subcarrier(grid, k);
                vc *row = sent + symbol * size + (int)(at / LANES) * grid->tx + t;
                lanes_of(&row->re)[at % LANES] = (float)creal(values[symbol * grid->used + k]);
                lanes_of(&row->im)[at % LANES] = (float)cimag(values[symbol * grid->used + k]);
            }
    }
}

void equalizer_lanes_believe(equalizer_lanes *e, const belief *b) {
    e->detector_n0 = b->n0;
    observation_believe(&e->exact.observation, b);
    symbol_filter_choose_terms(&e->filter);
}

static void store_term(const observation *o, const vc *rows, cplx *h) {
    const link_grid *grid = o->receiver->grid;
    for (int k = 0, pairs = o->receiver->rx * o->receiver->tx; k < grid->used; k++)
        for (int i = 0; i < pairs; i++)
            *h++ = value_in(grid, rows, pairs, k, i);
}

/* As in chain/observe.c. */
static void observe_truth(const equalizer_lanes *e, const multipath_lanes *channel, int symbol,
                          const vc *known, const vc *truth) {
    const observation *o = &e->exact.observation;
    const link_grid *grid = o->receiver->grid;
    const int rows = symbol_rows(grid), count = rows * o->receiver->rx * o->receiver->tx;
    const bool turns = channel->oscillator.radio != NULL;
    const vc turn = splat_complex(
        turns ? rows_correlate(e->offset, 1, oscillator_lanes_in(&channel->oscillator, symbol), 1,
                               rows) /
                    grid->nfft
              : 1);
    for (int q = 0; q < e->filter.normal.terms; q++) {
        if (o->receiver->propagation->doppler > 0)
            band_respond(&channel->band, channel->doppler.term[q], e->term);
        else
            COPY(e->term, channel->h, count);
        for (int i = 0; turns && i < count; i++)
            e->term[i] = mul(e->term[i], turn);
        for (int i = 0; q == 0 && known != truth && i < count; i++)
            e->term[i] = add(e->term[i], sub(known[i], truth[i]));
        store_term(o, e->term, observation_term(o, symbol - grid->training, q));
    }
}

void equalizer_lanes_observe(const equalizer_lanes *e, const multipath_lanes *channel, int symbol,
                             const vc *y, const vc *known, const vc *truth) {
    const observation *o = &e->exact.observation;
    const link_grid *grid = o->receiver->grid;
    for (int r = 0, rx = o->receiver->rx; r < rx; r++)
        for (int k = 0; k < grid->used; k++)
            o->y[r * e->exact.cells + (symbol - grid->training) * grid->used + k] =
                value_in(grid, y, rx, k, r);
    if (o->source == MOTION_TRUE)
        observe_truth(e, channel, symbol, known, truth);
    else
        store_term(o, known, observation_term(o, symbol - grid->training, 0));
}

static bool filter(void *context, gaussians prior, double *left, imlab_error *error) {
    (void)error;
    symbol_filter_run(&((const equalizer_lanes *)context)->filter, prior, left);
    return true;
}

static void weigh_words(void *context, gaussians estimate, gaussians posterior) {
    word_lanes_weigh(&((const equalizer_lanes *)context)->words, estimate, posterior);
}

/* It can only fail by being cancelled, which the engine notices anyway. */
void equalizer_lanes_run(equalizer_lanes *e, const vf *prior) {
    imlab_error unused;
    if (!prior) {
        observation_add_slopes(&e->exact.observation);
        symbol_filter_load(&e->filter);
    }
    e->words.prior = prior;
    equalizer_run(&e->exact, &(equalizer_steps){filter, weigh_words, NULL, e}, &unused);
}

void equalizer_lanes_gather(const equalizer_lanes *e, batch_place at, vc *y, vc *h) {
    const gaussians found = e->exact.estimate;
    const int tx = e->exact.receiver->tx, count = e->exact.receiver->n * tx;
    ZERO(h, count * tx);
    for (int i = 0; i < count; i++) {
        float re[LANES], im[LANES], gain[LANES];
        for (int lane = 0, t = i % tx, n = i / tx; lane < LANES; lane++) {
            const int cell = cell_in_lane(&e->exact, at, lane, t, n);
            const double factor = equalizer_detector_gain(e->detector_n0, found.variance[cell]);
            re[lane] = (float)(factor * creal(found.mean[cell]));
            im[lane] = (float)(factor * cimag(found.mean[cell]));
            gain[lane] = (float)factor;
        }
        y[i] = (vc){load_unaligned(re), load_unaligned(im)};
        h[i * tx + i % tx].re = load_unaligned(gain);
    }
}
