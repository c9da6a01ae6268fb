/* The noise model works as if users' stages had the gain 1. So their distortion is referred to
 * that, and the result is scaled back by their power gain. */
#include "receiver/belief.h"

#include "channel/fading.h"
#include "detect/detect.h"

bool belief_prepare(belief_model *model, const link_receiver *receiver, cancel_flag cancel,
                    arena *memory, imlab_error *error) {
    return estimator_prepare(&model->estimator, receiver, cancel, memory, error) &&
           noise_model_prepare(&model->noise, &model->estimator, memory, error);
}

/* A stage that lets nothing through has this power gain, so that the quotients stay finite. */
static const double least_gain = 1e-30;

/* No cell is taken to have less of the mean noise, so that single precision can hold them all. */
static const double least_white_share = 1e-6;

static double power_gain(stage_effect effect) {
    double of_filter = effect.filtered > 0 ? effect.filtered / effect.input : 0;
    return fmax(energy(effect.gain) + of_filter, least_gain);
}

belief belief_of(const belief_model *model, double n0, stage_effects effects) {
    const link_receiver *receiver = model->estimator.receiver;
    const stage_effect sent = effects.side[TX_SIDE], received = effects.side[RX_SIDE];
    const double tx_gain = power_gain(sent), rx_gain = power_gain(received);
    const double arriving = receiver->tx * fading_power(receiver->propagation) / tx_gain;
    belief b = {{(n0 + received.distortion / rx_gain) / tx_gain,
                 arriving * sent.training_distortion,
                 arriving * (sent.distortion + sent.gain_error * sent.input)},
                sent.gain * received.gain};
    if (sent.filtered > 0 || received.filtered > 0)
        b.training.filtered_share = fmax(0, 1 - energy(b.stage_gain) / tx_gain / rx_gain);
    b.training.on_pilots = model->noise.on_pilots;
    b.power_gain = tx_gain * rx_gain;
    b.n0 = receiver->receiver_noise == NOISE_THERMAL
               ? n0 * rx_gain
               : tx_gain * rx_gain * noise_model_variance(&model->noise, b.training);
    b.whitening = noise_model_whitening(&model->noise, b.training, tx_gain * rx_gain);
    return b;
}

void belief_expect_errors(const belief_model *model, const belief *b, double *errors) {
    const link_receiver *receiver = model->estimator.receiver;
    ZERO(errors, grid_frame_symbols(receiver->grid) * receiver->grid->nfft);
    for (int t = 0; t < receiver->tx; t++)
        receiver->estimator->add_errors(&model->estimator, b->training, t,
                                        b->power_gain * receiver->modem->antenna_power[t], errors);
}

static double share_of_white(const noise_model *m, const belief *b) {
    if (!b->whitening.rows)
        return b->power_gain * b->training.cell_error / b->n0;
    const double white_error = b->training.cell_error - noise_model_missed_turn(m, b->training);
    return b->power_gain * white_error * b->whitening.gain * b->whitening.gain / b->n0;
}

static void average_in_subblock(const link_grid *grid, int symbol, int g, double *errors) {
    const symbol_layout *layout = grid->symbol[symbol].layout;
    const int cells = grid->n * grid->slots;
    double mean = 0;
    errors += symbol * grid->nfft;
    for (int i = 0; i < cells; i++)
        mean +=
            errors[i / grid->n * grid->nfft + layout_subcarrier(layout, g, i % grid->n)] / cells;
    for (int i = 0; i < cells; i++)
        errors[i / grid->n * grid->nfft + layout_subcarrier(layout, g, i % grid->n)] = mean;
}

/* A decoder or an equalizer needs each cell's own noise. Otherwise a subblock's cells share theirs,
 * so that ML goes by the Euclidean distance, as in the literature. So they do for a detector that
 * compares energies, and would take the cells' gains for signal. */
void belief_take_errors(const belief_model *model, belief *b, double *errors) {
    const link_receiver *receiver = model->estimator.receiver;
    if (receiver->receiver_noise == NOISE_THERMAL)
        return;
    b->training.cell_error = grid_mean_on_data(receiver->grid, errors) / b->power_gain;
    b->n0 = b->power_gain * noise_model_variance(&model->noise, b->training);
    b->whitening = noise_model_whitening(&model->noise, b->training, b->power_gain);
    b->cell_errors = errors;
    b->error_share = share_of_white(&model->noise, b);
    if (receiver->equalizer || (receiver->modem->code && !receiver->detector->is_noncoherent))
        return;
    for (int symbol = 0; symbol < grid_frame_symbols(receiver->grid); symbol++)
        for (int g = 0; g < receiver->grid->symbol[symbol].count; g++)
            average_in_subblock(receiver->grid, symbol, g, errors);
}

double belief_cell_gain(const belief *b, int position) {
    if (!b->cell_errors || b->training.cell_error == 0)
        return 1;
    const double excess = b->cell_errors[position] / (b->power_gain * b->training.cell_error) - 1;
    return 1 / sqrt(fmax(1 + b->error_share * excess, least_white_share));
}
