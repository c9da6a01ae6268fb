/* What the reference engine hands its equalizer. */
#include "chain/stage.h"
#include "channel/fading.h"
#include "channel/oscillator.h"

/* Adds `factor` times one symbol of a signal[k][r][t] to h[used][r][t]. */
static void add_response(const frame *f, const frame_signal *response, int symbol, cplx factor,
                         cplx *h) {
    const link_grid *grid = &f->link->grid;
    const int pairs = f->link->rx * f->link->tx;
    for (int k = 0; k < grid->used; k++) {
        const int at = waveform_position(grid, symbol * grid->used + k) % response->shape.dims[0];
        for (int i = 0; i < pairs; i++)
            *h++ += factor * response->values[at * pairs + i];
    }
}

/* The oscillator's mean turn in a symbol, beyond the offset's within the window. */
static cplx common_turn(const frame *f, int symbol) {
    const link_grid *grid = &f->link->grid;
    const frame_signal *phase = frame_find(f, &phase_signal);
    const int start = (grid->training + symbol) * grid_symbol_length(grid) + grid->cp;
    cplx sum = 0;
    for (int i = 0; phase->data && i < grid->nfft; i++)
        sum += cexp(complex_of(0, phase->reals[start + i] - oscillator_drift(&f->link->radio) * i));
    return phase->data ? sum / grid->nfft : 1;
}

static void expand_taps(frame *f, int symbol, int q, cplx factor) {
    const observation *o = &f->equalizer.observation;
    const link_propagation *propagation = &f->link->propagation;
    const link_grid *grid = propagation->grid;
    const int pairs = f->link->rx * f->link->tx, paths = propagation->profile.count;
    const int first = symbol * fading_instants_per_symbol(propagation) + o->expansion.first;
    const cplx *taps = frame_find(f, &taps_signal)->values + first * pairs * paths;
    cplx *gains = f->multipath.mean_taps, *h = observation_term(o, symbol, q);
    ZERO(gains, pairs * paths);
    for (int instant = 0; instant < o->expansion.instants; instant++)
        for (int i = 0; i < pairs * paths; i++)
            gains[i] += factor * o->expansion.weight[q][instant] * *taps++;
    for (int k = 0; k < grid->used && !cancelled(f->cancel); k++)
        for (int i = 0; i < pairs * paths; i++)
            h[k * pairs + i / paths] +=
                gains[i] *
                f->multipath.steering[i % paths * grid->nfft + grid_used_subcarrier(grid, k)];
}

/* An error that stands in for an estimator, and a user's own values, are added to the mean. */
static void observe_truth(frame *f, int symbol) {
    const observation *o = &f->equalizer.observation;
    const frame_signal *drawn = frame_find(f, &response_signal),
                       *known = frame_input(f, &response_signal);
    const frame_signal *truth =
        frame_input_of(f, &response_signal, frame_find(f, &csi_signal)->stage);
    const cplx gain = f->belief.stage_gain, turn = gain * common_turn(f, symbol);
    if (f->link->propagation.doppler == 0 || drawn->pinned)
        add_response(f, drawn, symbol, turn, observation_term(o, symbol, 0));
    else
        for (int q = 0; q < o->terms; q++)
            expand_taps(f, symbol, q, turn);
    if (known != truth) {
        add_response(f, known, symbol, gain, observation_term(o, symbol, 0));
        add_response(f, truth, symbol, -gain, observation_term(o, symbol, 0));
    }
}

void frame_observe(frame *f) {
    const link_grid *grid = &f->link->grid;
    observation *o = &f->equalizer.observation;
    const frame_signal *spectrum = frame_find(f, &spectrum_signal);
    const cplx gain = estimator_learns(&f->link->receiver) ? 1 : f->belief.stage_gain;
    for (int i = 0, cells = f->equalizer.cells; i < f->link->rx * cells; i++)
        o->y[i] =
            spectrum
                ->values[i / cells * spectrum->shape.dims[1] + waveform_position(grid, i % cells)];
    ZERO(o->h, observation_term(o, grid->symbols, 0) - o->h);
    for (int symbol = 0; symbol < grid->symbols; symbol++)
        if (o->source == MOTION_TRUE)
            observe_truth(f, symbol);
        else
            add_response(f, frame_input(f, &response_signal), symbol, gain,
                         observation_term(o, symbol, 0));
    observation_add_slopes(o);
    observation_believe(o, &f->belief);
    f->dense.is_loaded = false;
}
