/* Linear MMSE smoothing across the band, along the eigenvectors U of the channel's covariance
 * (Edfors et al., 1998):
 *
 *     h = mean + w (h - mean) + U diag(w_i - w) U^H (h - mean),
 *
 * with the Wiener weights w_i = l_i / (l_i + noise) for the eigenvalues l_i, and w elsewhere. */
#include "estimate/lmmse.h"

#include "channel/fading.h"
#include "estimate/wiener.h"

static bool prepare(estimator *e, arena *memory, imlab_error *error) {
    const link_propagation *propagation = e->receiver->propagation;
    const link_grid *grid = e->receiver->grid;
    cplx *direct = e->own = TAKE(memory, cplx, grid->used);
    if (!arena_check(memory, error))
        return false;
    for (int k = 0; k < grid->used; k++)
        direct[k] = fading_direct_response(propagation, k);
    return estimator_expect_covariance(e, memory, error);
}

/* What a user's stage filters is expected in all directions alike. */
static double expected_power(const estimator *e, training_conditions given, int i) {
    const covariance *c = &e->covariance;
    return (1 - given.filtered_share) * (i < c->rank ? c->eigenvalue[i] : c->rest) +
           given.filtered_share * estimator_fading_power(e->receiver);
}

double lmmse_weight(const estimator *e, training_conditions given, int t, int i) {
    double power = expected_power(e, given, i);
    return power / (power + estimator_noise(e->receiver->radio, given, t));
}

static void refine(const estimator *e, training_conditions given, antenna_pair pair, cplx *h) {
    const int used = e->receiver->grid->used;
    const covariance *c = &e->covariance;
    const cplx *direct = lmmse_direct(e);
    const double mean = estimator_mean(e->receiver, pair.r, pair.t),
                 elsewhere = lmmse_weight(e, given, pair.t, c->rank);
    cplx component[MAX_PATHS];
    ZERO(component, c->rank);
    for (int k = 0; k < used; k++) {
        cplx fading = h[k] - mean * direct[k];
        for (int i = 0; i < c->rank; i++)
            component[i] += conj(c->basis[k * c->rank + i]) * fading;
    }
    for (int i = 0; i < c->rank; i++)
        component[i] *= lmmse_weight(e, given, pair.t, i) - elsewhere;
    for (int k = 0; k < used; k++) {
        h[k] = mean * direct[k] + elsewhere * (h[k] - mean * direct[k]);
        for (int i = 0; i < c->rank; i++)
            h[k] += c->basis[k * c->rank + i] * component[i];
    }
}

/* The weight keeps a share of a component of this power, and of the errors on it. */
static double component_error(const least_squares_error *raw, double power, double noise,
                              double errors) {
    double kept = power / (power + noise), lost = noise / (power + noise);
    return (lost * lost - kept * raw->leak_share * raw->learnt_loss) * power +
           kept * kept * (errors + power * raw->tracking);
}

static double mean_error(const estimator *e, training_conditions given, int t,
                         const least_squares_error *raw) {
    const int rank = e->covariance.rank, used = e->receiver->grid->used;
    const double noise = estimator_noise(e->receiver->radio, given, t);
    double sum =
        (used - rank) * component_error(raw, expected_power(e, given, rank), noise, raw->white);
    for (int i = 0; i < rank; i++)
        sum += component_error(raw, expected_power(e, given, i), noise,
                               raw->white + raw->leak_share * raw->leak_along[i]);
    return sum / used;
}

const estimator_kind lmmse_estimator = {
    .entry = {"lmmse", "the Wiener filter for the delay profile, and on pilots for the Doppler"},
    .title = "LMMSE",
    .prepare = prepare,
    .refine = refine,
    .error = mean_error,
    .prepare_cells = wiener_prepare,
    .interpolate = wiener_interpolate,
    .add_errors = wiener_add_errors,
    .has_comb_kernel = true,
};
