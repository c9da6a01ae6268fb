#include "kernels/air/multipath.h"

#include "channel/fading.h"
#include "kernels/air/draws.h"

bool multipath_lanes_open(multipath_lanes *p, const link_propagation *propagation,
                          const link_radio *radio, cancel_flag cancel, arena *memory,
                          imlab_error *error) {
    int pairs = propagation->rx * propagation->tx;
    *p = (multipath_lanes){
        .propagation = propagation,
        .radio = radio,
        .cancel = cancel,
        .band = band_prepare(propagation, memory),
        .h = rows_take(propagation->grid, propagation->doppler == 0, pairs, memory),
        .term = rows_take(propagation->grid, 1, propagation->rx, memory),
        .samples = rows_take(propagation->grid, propagation->rx, 1, memory)};
    if (!propagation_has_taps(propagation) && fading_is_shaped(propagation))
        p->exact = TAKE(memory, cplx, propagation->grid->nfft * pairs);
    doppler_prepare(&p->doppler, propagation, memory);
    if (radio_has_oscillator(radio)) {
        p->oscillator = oscillator_lanes_prepare(radio, memory);
        p->turned = gains_take(&p->doppler.source, memory);
    }
    if (propagation_prefix_is_short(propagation))
        p->intersymbol = intersymbol_prepare(&p->band, &p->doppler, &p->transform, memory);
    return transform_open(&p->transform, propagation->grid->nfft, memory, error);
}

void multipath_lanes_expect(multipath_lanes *p, const vc *pilots, arena *memory) {
    if (p->propagation->doppler > 0 && !radio_has_oscillator(p->radio) &&
        !propagation_prefix_is_short(p->propagation))
        p->pilots = pilots_prepare(p->propagation, p->radio, &p->band, &p->doppler, &p->transform,
                                   pilots, memory);
}

static void draw_response(const multipath_lanes *p, frame_id frame) {
    const link_propagation *propagation = p->propagation;
    const int pairs = propagation->rx * propagation->tx;
    if (!p->exact) {
        for (int row = 0; row < symbol_rows(propagation->grid); row++)
            draw_normals(frame, DRAW_FADING, row_numbers(row), p->h + row * pairs, pairs);
        return;
    }
    fading_draw_response(propagation, frame, p->cancel, p->exact);
    for (int k = 0; k < propagation->grid->nfft; k++)
        for (int pair = 0; pair < pairs; pair++)
            lane_set(&p->h[k / LANES * pairs + pair], k % LANES, p->exact[k * pairs + pair]);
}

void multipath_lanes_draw(multipath_lanes *p, frame_id frame) {
    if (p->oscillator.radio)
        oscillator_lanes_draw(&p->oscillator, frame);
    if (!propagation_has_taps(p->propagation)) {
        draw_response(p, frame);
        return;
    }
    doppler_draw(&p->doppler, frame);
    if (p->propagation->doppler > 0)
        return;
    doppler_turn_to(&p->doppler, 0);
    band_respond(&p->band, p->doppler.term[0], p->h);
}

/* Fills y with what the mean channel makes of x. */
static const vc *pass_mean(const multipath_lanes *p, senders from, const vc *x, vc *y, vc *room) {
    bool moves = p->propagation->doppler > 0;
    if (moves && !room) {
        band_pass(&p->band, p->doppler.term[0], from, x, y);
        return NULL;
    }
    if (moves)
        band_respond(&p->band, p->doppler.term[0], room);
    band_multiply(&p->band, moves ? room : p->h, from, x, y);
    return moves ? room : p->h;
}

/* Adds a grid [row][r] to the samples, times a function of time. */
static void add_in_time(const multipath_lanes *p, const vc *signals, const vf *weight) {
    const transform *t = &p->transform;
    const int rx = p->propagation->rx;
    for (int r = 0; r < rx; r++) {
        vc *samples = p->samples + r * t->rows;
        transform_signal(t, signals + r, rx, TO_TIME);
        for (int row = 0; row < t->rows; row++)
            samples[row] = add_scaled(samples[row], transform_get(t, row), weight[row]);
    }
}

static void add_samples_to(const multipath_lanes *p, vc *y) {
    const transform *t = &p->transform;
    const int rx = p->propagation->rx;
    const vf share = splat(1 / (float)p->propagation->grid->nfft);
    for (int r = 0; r < rx; r++) {
        transform_signal(t, p->samples + r * t->rows, 1, TO_FREQUENCY);
        for (int row = 0; row < t->rows; row++)
            y[row * rx + r] = add_scaled(y[row * rx + r], transform_get(t, row), share);
    }
}

/* Takes y, which has the mean channel's part, to time as well, and turns all of it. */
static void turn_samples(const multipath_lanes *p, int symbol, vc *y) {
    const int rx = p->propagation->rx, rows = symbol_rows(p->propagation->grid);
    const vc *turn = oscillator_lanes_in(&p->oscillator, symbol);
    add_in_time(p, y, p->doppler.basis[0]);
    ZERO(y, rows * rx);
    for (vc *samples = p->samples; samples < p->samples + rx * rows; samples += rows)
        for (int row = 0; row < rows; row++)
            samples[row] = mul(samples[row], turn[row]);
}

static const vc *turn_response(const multipath_lanes *p, int symbol, vc *h) {
    const link_propagation *propagation = p->propagation;
    const doppler_lanes *m = &p->doppler;
    if (propagation->doppler == 0) {
        const vc turn = splat_complex(oscillator_lanes_mean(&p->oscillator, symbol, m->basis[0]));
        for (int i = 0, count = symbol_rows(propagation->grid) * propagation->rx * propagation->tx;
             i < count; i++)
            h[i] = mul(p->h[i], turn);
        return h;
    }
    gains_clear(&m->source, p->turned);
    for (int q = 0; q < m->terms; q++)
        gains_add(&m->source, oscillator_lanes_mean(&p->oscillator, symbol, m->basis[q]),
                  m->term[q], p->turned);
    band_respond(&p->band, p->turned, h);
    return h;
}

/* Adds to y, which has the mean channel's part, all that takes the way through time. */
static void interfere(const multipath_lanes *p, int symbol, senders from, const vc *x, vc *y) {
    const link_propagation *propagation = p->propagation;
    const doppler_lanes *m = &p->doppler;
    ZERO(p->samples, propagation->rx * symbol_rows(propagation->grid));
    for (int q = 1; q < m->terms && !cancelled(p->cancel); q++) {
        band_pass(&p->band, m->term[q], from, x, p->term);
        add_in_time(p, p->term, m->basis[q]);
    }
    if (p->intersymbol.band)
        intersymbol_add(&p->intersymbol, x - symbol_rows(propagation->grid) * propagation->tx, x,
                        p->samples);
    if (p->oscillator.radio)
        turn_samples(p, symbol, y);
    add_samples_to(p, y);
}

const vc *multipath_lanes_send(multipath_lanes *p, int symbol, senders from, const vc *x, vc *y,
                               vc *room) {
    const bool turns = p->oscillator.radio != NULL;
    if (p->propagation->doppler > 0)
        doppler_turn_to(&p->doppler, symbol);
    if (p->pilots.arrivals && !grid_is_data_symbol(p->propagation->grid, symbol)) {
        pilots_send(&p->pilots, from.first, y);
        return NULL;
    }
    const vc *h = pass_mean(p, from, x, y, turns ? NULL : room);
    if (p->doppler.terms > 1 || p->intersymbol.band || turns)
        interfere(p, symbol, from, x, y);
    return turns && room ? turn_response(p, symbol, room) : h;
}

const vc *multipath_lanes_response(const multipath_lanes *p, int symbol, vc *room) {
    if (p->propagation->doppler > 0)
        doppler_turn_to(&p->doppler, symbol);
    if (p->oscillator.radio)
        return turn_response(p, symbol, room);
    if (p->propagation->doppler == 0)
        return p->h;
    band_respond(&p->band, p->doppler.term[0], room);
    return room;
}

void multipath_lanes_first_response(const multipath_lanes *p, vc *h) {
    const link_propagation *propagation = p->propagation;
    if (propagation->doppler == 0) {
        COPY(h, p->h, symbol_rows(propagation->grid) * propagation->rx * propagation->tx);
        return;
    }
    doppler_at_start(&p->doppler);
    band_respond(&p->band, p->doppler.term[0], h);
}
