/* Least squares: H = y / pilot on each subcarrier, with all the noise that y has (van de Beek et
 * al., 1995). */
#include "channel/fading.h"
#include "estimate/estimator.h"

static double mean_error(const estimator *e, training_conditions given, int t,
                         const least_squares_error *raw) {
    (void)given;
    (void)t;
    return raw->white + estimator_fading_power(e->receiver) * raw->tracking +
           raw->leak_share *
               (raw->leak - fading_power(e->receiver->propagation) * raw->learnt_loss);
}

const estimator_kind ls_estimator = {
    .entry = {"ls", "least squares on each subcarrier"},
    .title = "LS",
    .error = mean_error,
    .is_unbiased = true,
};
