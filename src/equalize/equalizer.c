#include "equalize/equalizer.h"

/* The share of the way to its new priors that a pass goes. */
static const double damping = 0.7;

static gaussians take_gaussians(int count, arena *memory) {
    return (gaussians){TAKE(memory, cplx, count), TAKE(memory, double, count)};
}

static void find_cells(const equalizer *e) {
    const link_grid *grid = e->receiver->grid;
    for (int cell = 0; cell < e->cells; cell++) {
        const int symbol = grid->training + cell / grid->used, k = cell % grid->used;
        const grid_symbol *s = &grid->symbol[symbol];
        const int element = s->layout->element[grid_used_subcarrier(grid, k)];
        e->is_data[cell] = element >= 0;
        if (element >= 0)
            e->cell_of[(s->first + element % s->layout->padded) * grid->n +
                       element / s->layout->padded] = cell;
        for (int t = 0; t < grid->tx; t++)
            e->pilots[t * e->cells + cell] = estimator_pilot(e->receiver->radio, symbol, k, t);
    }
}

bool equalizer_open(equalizer *e, const link_receiver *receiver, cancel_flag cancel, arena *memory,
                    imlab_error *error) {
    const link_grid *grid = receiver->grid;
    const int cells = grid->symbols * grid->used, count = receiver->tx * cells;
    *e = (equalizer){.receiver = receiver, .cells = cells, .cancel = cancel};
    if (!observation_prepare(&e->observation, receiver, memory, error) ||
        !waveform_open(&e->map, grid, memory, error))
        return false;
    e->cell_of = TAKE(memory, int, grid->subblocks * grid->n);
    e->pilots = TAKE(memory, cplx, count);
    e->is_data = TAKE(memory, bool, cells);
    e->prior = take_gaussians(count, memory);
    e->estimate = take_gaussians(count, memory);
    e->posterior = take_gaussians(count, memory);
    e->left = TAKE(memory, double, count);
    if (!memory->failed)
        find_cells(e);
    return arena_check(memory, error);
}

/* Over the subcarriers that a cell is spread on. A unitary map keeps equal variances as they are.
 */
static void average(const equalizer *e, double *values) {
    const spreading over = waveform_spreading(e->receiver->grid);
    const int size = over == OVER_FRAME ? e->cells : e->receiver->grid->used;
    for (int first = 0; over != OVER_ONE && first < e->receiver->tx * e->cells; first += size) {
        double sum = 0;
        for (int i = first; i < first + size; i++)
            sum += values[i];
        for (int i = first; i < first + size; i++)
            values[i] = sum / size;
    }
}

/* Takes each cell's own prior out of what the filter has made of it. */
static void unbias(const equalizer *e, int t) {
    for (int cell = 0, i = t * e->cells; cell < e->cells; cell++, i++) {
        const double p = e->prior.variance[i], g = 1 - e->left[i];
        const bool is_seen = p > 0 && g > 1e-12;
        const double inverse = is_seen ? 1 / g : 0;
        e->estimate.mean[i] = is_seen ? e->prior.mean[i] + inverse * e->estimate.mean[i] : 0;
        e->estimate.variance[i] = is_seen ? p * e->left[i] * inverse + e->observation.distortion[t]
                                          : e->is_data[cell] * unknown_variance;
    }
}

static bool filter(const equalizer *e, const equalizer_steps *steps, bool has_means,
                   imlab_error *error) {
    const int tx = e->receiver->tx;
    COPY(e->estimate.mean, e->prior.mean, tx * e->cells);
    if (has_means)
        waveform_run(&e->map, TO_SUBCARRIERS, e->estimate.mean, tx);
    if (!steps->filter(steps->context, (gaussians){e->estimate.mean, e->prior.variance}, e->left,
                       error))
        return false;
    waveform_run(&e->map, TO_CELLS, e->estimate.mean, tx);
    average(e, e->left);
    for (int t = 0; t < tx; t++)
        unbias(e, t);
    return !cancelled(e->cancel) || FAIL_CANCELLED(error);
}

/* The antennas' estimates on a subcarrier come from the same y, and each leans on the others'
 * priors. Taken as independent, they confirm each other from pass to pass, right or wrong. A word
 * of several antennas closes that loop within one pass, less tightly if a map spreads it. So the
 * words get variances that are wider by this factor. Its values are measured: a larger one makes
 * the LLRs more honest, and leaves less of the gain over the first pass. */
static double tempering(const link_receiver *receiver) {
    if (!modem_is_joint(receiver->modem))
        return receiver->tx > 1 ? 2 : 1;
    return waveform_spreading(receiver->grid) == OVER_ONE ? 4 : 2.5;
}

static void temper_estimates(const equalizer *e) {
    const double factor = tempering(e->receiver);
    for (int i = 0; i < e->receiver->tx * e->cells; i++)
        e->estimate.variance[i] *= factor;
}

/* The new prior is the posterior divided by the estimate, where that is a Gaussian. */
static void update_priors(const equalizer *e) {
    average(e, e->posterior.variance);
    for (int i = 0; i < e->receiver->tx * e->cells; i++) {
        const double q = e->posterior.variance[i], v = e->estimate.variance[i];
        if (!(q < v) || e->prior.variance[i] == 0)
            continue;
        const double scale = 1 / (v - q);
        const cplx mean = scale * (v * e->posterior.mean[i] - q * e->estimate.mean[i]);
        e->prior.mean[i] += damping * (mean - e->prior.mean[i]);
        e->prior.variance[i] += damping * (scale * q * v - e->prior.variance[i]);
    }
}

bool equalizer_run(const equalizer *e, const equalizer_steps *steps, imlab_error *error) {
    const link_receiver *receiver = e->receiver;
    COPY(e->prior.mean, e->pilots, receiver->tx * e->cells);
    for (int t = 0; t < receiver->tx; t++)
        for (int cell = 0; cell < e->cells; cell++)
            e->prior.variance[t * e->cells + cell] =
                e->is_data[cell] * receiver->modem->antenna_power[t];
    for (int pass = 0; pass < receiver->equalizer->passes; pass++) {
        if (pass) {
            temper_estimates(e);
            steps->weigh_words(steps->context, e->estimate, e->posterior);
            update_priors(e);
        }
        if (!filter(e, steps, pass > 0, error))
            return false;
        if (steps->show)
            steps->show(steps->context, pass, e->estimate);
    }
    return true;
}
