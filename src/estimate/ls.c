/* Least squares: H = y / pilot on each subcarrier, with all the noise that y has (van de Beek et
 * al., 1995). */
#include "channel/fading.h"
#include "estimate/lines.h"

static double mean_error(const estimator *e, training_conditions given, int t,
                         const least_squares_error *raw) {
    (void)given;
    (void)t;
    return raw->white + estimator_fading_power(e->receiver) * raw->tracking +
           raw->leak_share *
               (raw->leak - fading_power(e->receiver->propagation) * raw->learnt_loss);
}

const estimator_kind ls_estimator = {
    .entry = {"ls", "least squares on the pilots or the training, and straight lines between"},
    .title = "LS",
    .error = mean_error,
    .is_unbiased = true,
    .prepare_cells = lines_prepare,
    .interpolate = lines_interpolate,
    .add_errors = lines_add_errors,
    .has_comb_kernel = true,
};
