#include "equalize/observation.h"

#include "channel/fading.h"
#include "channel/oscillator.h"
#include "waveform/waveform.h"

/* With less noise than this share of the signal, double precision could not solve for x. */
static const double least_noise = 1e-10;

static double ramp_size(const link_grid *grid) {
    return sqrt(fmax(1, (double)grid->nfft * grid->nfft - 1) / 12);
}

static cplx basis_at(const observation *o, int q, int i) {
    const link_grid *grid = o->receiver->grid;
    if (o->source == MOTION_TRUE)
        return o->expansion.basis[q][i] *
               cexp(complex_of(0, oscillator_drift(o->receiver->radio) * i));
    return q ? (i - 0.5 * (grid->nfft - 1)) / ramp_size(grid) : 1;
}

static bool fill_basis(const observation *o, imlab_error *error) {
    const int nfft = o->receiver->grid->nfft;
    fft *plan = fft_open(nfft, error);
    for (int q = 0; plan && q < o->terms; q++) {
        for (int i = 0; i < nfft; i++)
            fft_buffer(plan)[i] = (o->basis[q * nfft + i] = basis_at(o, q, i)) / nfft;
        fft_forward(plan);
        COPY(o->leak + q * nfft, fft_buffer(plan), nfft);
    }
    fft_close(plan);
    return plan != NULL;
}

bool observation_prepare(observation *o, const link_receiver *receiver, arena *memory,
                         imlab_error *error) {
    const link_grid *grid = receiver->grid;
    const int cells = grid->symbols * grid->used;
    *o = (observation){receiver, !receiver->resolves_motion ? MOTION_NONE
                                 : receiver->estimator      ? MOTION_ESTIMATED
                                                            : MOTION_TRUE};
    if (o->source == MOTION_TRUE)
        expansion_prepare(&o->expansion, receiver->propagation, memory);
    o->terms = o->source == MOTION_TRUE ? o->expansion.terms : o->source == MOTION_NONE ? 1 : 2;
    const double size = (double)cells * o->terms * receiver->rx * receiver->tx;
    if (size > ARRAY_MAX_COUNT)
        return FAIL(error,
                    "the equalizer needs %.3g values of H for this link, and the limit is %d; use "
                    "fewer subcarriers, antennas or symbols, or less Doppler",
                    size, ARRAY_MAX_COUNT);
    o->basis = TAKE(memory, cplx, o->terms * grid->nfft);
    o->leak = TAKE(memory, cplx, o->terms * grid->nfft);
    o->y = TAKE(memory, cplx, receiver->rx * cells);
    o->h = TAKE(memory, cplx, (size_t)size);
    o->weight = TAKE(memory, double, cells);
    return arena_check(memory, error) && fill_basis(o, error);
}

void observation_believe(observation *o, const belief *b) {
    const link_receiver *receiver = o->receiver;
    const link_grid *grid = receiver->grid;
    const double signal =
        modem_total_power(receiver->modem) * fading_power(receiver->propagation) * b->power_gain;
    const double white = b->whitening.rows ? b->n0 / pow(b->whitening.gain, 2) : b->n0;
    o->n0 = fmax(white, least_noise * signal);
    for (int t = 0; t < receiver->tx; t++)
        o->distortion[t] = white * b->whitening.weight[t];
    o->is_weighted = b->cell_errors != NULL;
    for (int cell = 0; cell < grid->symbols * grid->used; cell++) {
        const double gain = o->is_weighted ? belief_cell_gain(b, waveform_position(grid, cell)) : 1;
        o->weight[cell] = gain * gain;
    }
}

void observation_add_slopes(const observation *o) {
    const link_grid *grid = o->receiver->grid;
    for (int symbol = 0; o->source == MOTION_ESTIMATED && symbol < grid->symbols; symbol++) {
        const int before = MAX(0, symbol - 1), after = MIN(grid->symbols - 1, symbol + 1);
        const double scale = ramp_size(grid) / (grid_symbol_length(grid) * (after - before));
        const cplx *earlier = observation_term(o, before, 0),
                   *later = observation_term(o, after, 0);
        cplx *slope = observation_term(o, symbol, 1);
        for (int i = 0; i < grid->used * o->receiver->rx * o->receiver->tx; i++)
            slope[i] = scale * (later[i] - earlier[i]);
    }
}

static void add_term(const observation *o, int symbol, int q, int k, cplx *rows) {
    const link_grid *grid = o->receiver->grid;
    const int rx = o->receiver->rx, tx = o->receiver->tx;
    const double scale = sqrt(o->weight[symbol * grid->used + k]);
    const cplx *h = observation_term(o, symbol, q);
    for (int from = 0; from < grid->used; from++) {
        const int distance = grid_used_subcarrier(grid, k) - grid_used_subcarrier(grid, from);
        const cplx leak =
            scale * o->leak[q * grid->nfft + distance + (distance < 0 ? grid->nfft : 0)];
        for (int r = 0; r < rx; r++)
            for (int t = 0; t < tx; t++)
                rows[(r * grid->used + from) * tx + t] += leak * *h++;
    }
}

void observation_matrix(const observation *o, int symbol, cplx *matrix) {
    const int used = o->receiver->grid->used, size = o->receiver->rx * used * o->receiver->tx;
    ZERO(matrix, (size_t)used * (size_t)size);
    for (int k = 0; k < used; k++, matrix += size)
        for (int q = 0; q < o->terms; q++)
            add_term(o, symbol, q, k, matrix);
}
