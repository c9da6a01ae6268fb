/* The noise model works as if users' stages had the gain 1. So their distortion is referred to
 * that, and the result is scaled back by their power gain. */
#include "receiver/belief.h"

#include "channel/fading.h"

bool belief_prepare(belief_model *model, const link_receiver *receiver, cancel_flag cancel,
                    arena *memory, imlab_error *error) {
    return estimator_prepare(&model->estimator, receiver, cancel, memory, error) &&
           noise_model_prepare(&model->noise, &model->estimator, memory, error);
}

/* A stage that lets nothing through has this power gain, so that the quotients stay finite. */
static const double least_gain = 1e-30;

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
    b.n0 = receiver->receiver_noise == NOISE_THERMAL
               ? n0 * rx_gain
               : tx_gain * rx_gain * noise_model_variance(&model->noise, b.training);
    b.whitening = noise_model_whitening(&model->noise, b.training, tx_gain * rx_gain);
    return b;
}
