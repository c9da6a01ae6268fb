/* The mean squared error of a built-in estimator: what the receiver expects of it, given the true
 * statistics. Interference and distortion count as white noise on the pilots. */
#include "channel/fading.h"
#include "receiver/belief.h"
#include "theory/theory.h"

/* Whether the line of sight moves otherwise than the scattered paths, and is not known. */
static bool has_two_motions(const link_receiver *receiver) {
    const link_propagation *propagation = receiver->propagation;
    return propagation->doppler > 0 && fading_mean_power(propagation) > 0 &&
           estimator_mean(receiver, 0, 0) == 0;
}

const char *mse_obstacle(const link_receiver *receiver) {
    if (receiver_follows_own_code(receiver))
        return "it knows nothing of your own estimator or other code; measure the link with "
               "im.sweep";
    if (!receiver->estimator)
        return NULL;
    if (receiver->propagation->draws.count)
        return "it assumes Gaussian fading, and knows nothing of your own draws";
    if (estimator_learns(receiver) && propagation_prefix_is_short(receiver->propagation))
        return "it assumes that OFDM symbols do not interfere; lengthen cp";
    if (estimator_learns(receiver) && !receiver->estimator->is_unbiased &&
        has_two_motions(receiver))
        return "it assumes that all paths move alike, and here a line of sight turns on its own";
    if (estimator_learns(receiver) && !receiver->estimator->is_unbiased &&
        receiver_sees_motion(receiver) && !propagation_has_taps(receiver->propagation))
        return "it adds the errors of noise and of motion, and without paths both shrink the "
               "estimate";
    return NULL;
}

/* errors[symbol][nfft] is working space. */
static double expected_error(const belief_model *model, double n0, double *errors) {
    const link_receiver *receiver = model->estimator.receiver;
    const training_conditions given = belief_of(model, n0, no_stage_effects()).training;
    if (!receiver->estimator)
        return receiver_csi_variance(receiver, n0);
    if (!estimator_errs_by_cell(receiver))
        return noise_model_mse(&model->noise, given);
    ZERO(errors, grid_frame_symbols(receiver->grid) * receiver->grid->nfft);
    for (int t = 0; t < receiver->tx; t++)
        receiver->estimator->add_errors(&model->estimator, given, t, 1.0 / receiver->tx, errors);
    return grid_mean_on_data(receiver->grid, errors);
}

bool mse_curve(const theory_request *request, double *mse, imlab_error *error) {
    link_receiver receiver = request->link->receiver;
    receiver.receiver_noise = NOISE_TOTAL;
    arena memory = {0};
    belief_model model;
    double *errors = TAKE(&memory, double, grid_frame_symbols(receiver.grid) * receiver.grid->nfft);
    const bool ok = arena_check(&memory, error) &&
                    belief_prepare(&model, &receiver, request->cancel, &memory, error);
    for (int i = 0; ok && i < request->count && !cancelled(request->cancel); i++)
        mse[i] = expected_error(&model, imlab_link_n0(request->link, request->snr[i]), errors);
    arena_free(&memory);
    return ok && (!cancelled(request->cancel) || FAIL_CANCELLED(error));
}
