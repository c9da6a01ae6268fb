#include "estimate/estimator.h"

#include "channel/amplifier.h"
#include "channel/fading.h"
#include "channel/responses.h"

static bool prepare_cells(estimator *e, arena *memory, imlab_error *error) {
    const link_grid *grid = e->receiver->grid;
    e->band = TAKE(memory, cplx, grid->symbols * grid->used);
    e->raw = TAKE(memory, cplx, grid_pilot_symbols(grid) * grid_pilot_count(grid, 0));
    return arena_check(memory, error) && e->receiver->estimator->prepare_cells(e, memory, error) &&
           (!cancelled(e->cancel) || FAIL_CANCELLED(error));
}

bool estimator_prepare(estimator *e, const link_receiver *receiver, cancel_flag cancel,
                       arena *memory, imlab_error *error) {
    const link_grid *grid = receiver->grid;
    const estimator_kind *kind = receiver->estimator;
    *e = (estimator){.receiver = receiver, .cancel = cancel};
    if (!kind)
        return true;
    if (estimator_errs_by_cell(receiver))
        return prepare_cells(e, memory, error);
    e->chirp = TAKE(memory, cplx, grid->used);
    e->band = TAKE(memory, cplx, grid->used);
    if (!arena_check(memory, error))
        return false;
    for (int k = 0; k < grid->used; k++)
        e->chirp[k] = grid_training_chirp(grid, k);
    return !kind->prepare || kind->prepare(e, memory, error);
}

/* A line of sight that turns, or that goes through a user's stage or a real radio, is not known. It
 * is then estimated like any fading. */
static bool knows_mean(const link_receiver *receiver) {
    return !radio_has_oscillator(receiver->radio) && !radio_has_own_stage(receiver->radio) &&
           !receiver->radio->is_recorded && fading_direct_share(receiver->propagation) == 0;
}

double estimator_mean(const link_receiver *receiver, int r, int t) {
    return knows_mean(receiver) ? fading_mean(receiver->propagation, r, t) : 0;
}

double estimator_fading_power(const link_receiver *receiver) {
    return knows_mean(receiver) ? fading_scattered_power(receiver->propagation)
                                : fading_power(receiver->propagation);
}

void estimator_path_shares(const link_receiver *receiver, double *share) {
    const link_propagation *propagation = receiver->propagation;
    fading_path_powers(propagation, share);
    for (int path = 0; path < propagation->profile.count; path++)
        share[path] = knows_mean(receiver) ? propagation->profile.power[path]
                                           : share[path] / fading_power(propagation);
}

bool estimator_expect_covariance(estimator *e, arena *memory, imlab_error *error) {
    const link_propagation *propagation = e->receiver->propagation;
    if (propagation->draws.statistics)
        return responses_covariance(&e->covariance, propagation, e->cancel, memory, error);
    delay_profile expected = propagation->profile;
    estimator_path_shares(e->receiver, expected.power);
    return covariance_decompose(&e->covariance, propagation->grid, &expected,
                                estimator_fading_power(e->receiver), e->cancel, memory, error);
}

/* No two antennas share a cell, which keeps them apart on a moving channel too. */
cplx estimator_pilot(const link_radio *radio, int symbol, int k, int t) {
    const link_grid *grid = radio->grid;
    if (grid->symbol[symbol].trainer == t)
        return sqrt(radio->pilot_energy[t]) * grid_training_chirp(grid, k);
    return grid_pilot_antenna(grid, symbol, k) == t
               ? sqrt(radio->pilot_energy[t]) * grid_pilot_phase(symbol, k)
               : 0;
}

/* One antenna pair on the used subcarriers, from the training symbol that was received. */
static void estimate_pair(const estimator *e, const cplx *spectrum, training_conditions given,
                          int r, int t, cplx *h, int stride) {
    const link_receiver *receiver = e->receiver;
    const double amplitude = sqrt(receiver->radio->pilot_energy[t]);
    const link_grid *grid = receiver->grid;
    for (int k = 0; k < grid->used; k++)
        e->band[k] = conj(e->chirp[k]) * spectrum[grid_used_subcarrier(grid, k)] / amplitude;
    if (receiver->estimator->refine)
        receiver->estimator->refine(e, given, (antenna_pair){r, t}, e->band);
    for (int k = 0; k < grid->used; k++)
        h[grid_used_subcarrier(grid, k) * stride] = e->band[k];
}

/* Fills an antenna's other symbols of csi[symbol][k][r][t], once its closing training is there. */
static void interpolate(const link_receiver *receiver, int closing_symbol, cplx *csi) {
    const link_grid *grid = receiver->grid;
    const int size = grid->nfft * receiver->rx * receiver->tx,
              distance = grid_training_distance(grid), t = grid->symbol[closing_symbol].trainer;
    const cplx *closing = csi + closing_symbol * size, *opening = closing - distance * size;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++) {
        double share = (double)grid_since_training(t, symbol) / distance;
        for (int i = t; i < size; i += receiver->tx)
            csi[symbol * size + i] = (1 - share) * opening[i] + share * closing[i];
    }
}

static void run_on_training(const estimator *e, const cplx *spectrum, training_conditions given,
                            cplx *csi) {
    const link_receiver *receiver = e->receiver;
    const link_grid *grid = receiver->grid;
    int pairs = receiver->rx * receiver->tx, symbols = grid_frame_symbols(grid);
    for (int symbol = 0; symbol < symbols; symbol++) {
        const int t = grid->symbol[symbol].trainer, first = symbol * grid->nfft;
        const int stored = grid->closing ? first : 0;
        for (int r = 0; t != NO_TRAINER && r < receiver->rx && !cancelled(e->cancel); r++)
            estimate_pair(e, spectrum + r * symbols * grid->nfft + first, given, r, t,
                          csi + stored * pairs + r * receiver->tx + t, pairs);
        if (grid_is_closing(grid, symbol))
            interpolate(receiver, symbol, csi);
    }
}

/* Fills e->raw from one receive antenna's spectrum[symbol][k]. */
static void divide_by_pilots(const estimator *e, const cplx *spectrum, int t) {
    const link_grid *grid = e->receiver->grid;
    cplx *raw = e->raw;
    for (int symbol = 0; symbol < grid->symbols; symbol += grid->pilot_period)
        for (int k = t; k < grid->used; k += grid->pilot_spacing)
            *raw++ = spectrum[symbol * grid->nfft + grid_used_subcarrier(grid, k)] /
                     estimator_pilot(e->receiver->radio, symbol, k, t);
}

static void run_on_pilots(const estimator *e, const cplx *spectrum, training_conditions given,
                          cplx *csi) {
    const link_receiver *receiver = e->receiver;
    const link_grid *grid = receiver->grid;
    const int pairs = receiver->rx * receiver->tx;
    for (int i = 0; i < pairs && !cancelled(e->cancel); i++) {
        const antenna_pair pair = {i / receiver->tx, i % receiver->tx};
        divide_by_pilots(e, spectrum + pair.r * grid->symbols * grid->nfft, pair.t);
        receiver->estimator->interpolate(e, given, pair, e->raw, e->band);
        for (int cell = 0; cell < grid->symbols * grid->used; cell++)
            csi[grid_used_position(grid, cell) * pairs + i] = e->band[cell];
    }
}

void estimator_run(const estimator *e, const cplx *spectrum, training_conditions given, cplx *csi) {
    (e->receiver->grid->training ? run_on_training : run_on_pilots)(e, spectrum, given, csi);
}
