#include "channel/estimator.h"

#include "channel/amplifier.h"
#include "channel/fading.h"
#include "channel/responses.h"

bool estimator_prepare(estimator *e, const imlab_link *link, cancel_flag cancel, arena *memory,
                       imlab_error *error) {
    *e = (estimator){.link = link,
                     .chirp = TAKE(memory, cplx, link->grid.used),
                     .direct = TAKE(memory, cplx, link->grid.used),
                     .cancel = cancel};
    if (!arena_check(memory, error))
        return false;
    for (int k = 0; link->grid.training && k < link->grid.used; k++)
        e->chirp[k] = estimator_chirp(link, k);
    if (link->receiver.estimator != ESTIMATOR_LMMSE)
        return true;
    for (int k = 0, path = fading_direct_path(link); k < link->grid.used; k++)
        e->direct[k] = propagation_has_taps(&link->propagation)
                           ? fading_steering(link, path, grid_used_subcarrier(&link->grid, k))
                           : 1;
    if (link->propagation.draws.statistics)
        return responses_covariance(&e->covariance, link, cancel, memory, error);
    delay_profile expected = link->propagation.profile;
    estimator_path_shares(link, expected.power);
    return covariance_decompose(&e->covariance, link, &expected, estimator_fading_power(link),
                                cancel, memory, error);
}

/* A line of sight that turns, or that goes through a user's stage, is not known. It is then
 * estimated like any fading. */
static bool knows_mean(const imlab_link *link) {
    return !radio_has_oscillator(&link->radio) && !radio_has_own_stage(&link->radio) &&
           fading_direct_share(link) == 0;
}

double estimator_mean(const imlab_link *link, int r, int t) {
    return knows_mean(link) ? fading_mean(link, r, t) : 0;
}

double estimator_fading_power(const imlab_link *link) {
    return knows_mean(link) ? fading_scattered_power(link) : fading_power(link);
}

void estimator_path_shares(const imlab_link *link, double *share) {
    fading_path_powers(link, share);
    for (int path = 0; path < link->propagation.profile.count; path++)
        share[path] = knows_mean(link) ? link->propagation.profile.power[path]
                                       : share[path] / fading_power(link);
}

void estimator_place_pilots(const estimator *e, int t, cplx *subcarriers) {
    const imlab_link *link = e->link;
    const double gain = amplifier_gain(link);
    for (int symbol = t; link->grid.training && symbol < grid_frame_symbols(&link->grid);
         symbol += estimator_training_distance(link))
        for (int k = 0; k < link->grid.used; k++)
            subcarriers[symbol * link->grid.nfft + grid_used_subcarrier(&link->grid, k)] =
                gain * estimator_pilot(e, t, k);
}

/* h = mean + w (h - mean) + U diag(w_i - w) U^H (h - mean), with the Wiener weights w_i along the
 * eigenvectors and w elsewhere. */
static void smooth(const estimator *e, training_conditions given, int r, int t, cplx *h,
                   int stride) {
    const imlab_link *link = e->link;
    const covariance *c = &e->covariance;
    const double mean = estimator_mean(link, r, t),
                 elsewhere = estimator_keeps(e, given, t, c->rank);
    cplx component[MAX_PATHS];
    ZERO(component, c->rank);
    for (int k = 0; k < link->grid.used; k++) {
        cplx fading = h[grid_used_subcarrier(&link->grid, k) * stride] - mean * e->direct[k];
        for (int i = 0; i < c->rank; i++)
            component[i] += conj(c->basis[k * c->rank + i]) * fading;
    }
    for (int i = 0; i < c->rank; i++)
        component[i] *= estimator_keeps(e, given, t, i) - elsewhere;
    for (int k = 0; k < link->grid.used; k++) {
        cplx *gain = &h[grid_used_subcarrier(&link->grid, k) * stride];
        *gain = mean * e->direct[k] + elsewhere * (*gain - mean * e->direct[k]);
        for (int i = 0; i < c->rank; i++)
            *gain += c->basis[k * c->rank + i] * component[i];
    }
}

/* One antenna pair on the used subcarriers, from the training symbol that was received. */
static void estimate_pair(const estimator *e, const cplx *spectrum, training_conditions given,
                          int r, int t, cplx *h, int stride) {
    const imlab_link *link = e->link;
    const double amplitude = sqrt(link->radio.pilot_energy[t]);
    for (int k = 0; k < link->grid.used; k++) {
        int at = grid_used_subcarrier(&link->grid, k);
        h[at * stride] = conj(e->chirp[k]) * spectrum[at] / amplitude;
    }
    if (link->receiver.estimator == ESTIMATOR_LMMSE)
        smooth(e, given, r, t, h, stride);
}

/* Fills antenna t's other symbols of csi[symbol][k][r][t] from those in which it trained. */
static void interpolate(const imlab_link *link, int t, cplx *csi) {
    int size = link->grid.nfft * link->rx * link->tx, distance = estimator_training_distance(link);
    const cplx *opening = csi + t * size, *closing = opening + distance * size;
    for (int symbol = 0; symbol < grid_frame_symbols(&link->grid); symbol++) {
        double share = (double)(symbol - t) / distance;
        for (int i = t; i < size; i += link->tx)
            csi[symbol * size + i] = (1 - share) * opening[i] + share * closing[i];
    }
}

void estimator_run(const estimator *e, const cplx *spectrum, training_conditions given, cplx *csi) {
    const imlab_link *link = e->link;
    int pairs = link->rx * link->tx, symbols = grid_frame_symbols(&link->grid);
    for (int t = 0; t < link->tx; t++) {
        for (int symbol = t; symbol < symbols; symbol += estimator_training_distance(link)) {
            int first = symbol * link->grid.nfft;
            int stored = link->grid.closing ? first : 0;
            for (int r = 0; r < link->rx && !cancelled(e->cancel); r++)
                estimate_pair(e, spectrum + r * symbols * link->grid.nfft + first, given, r, t,
                              csi + stored * pairs + r * link->tx + t, pairs);
        }
        if (link->grid.closing)
            interpolate(link, t, csi);
    }
}
