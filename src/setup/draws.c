#include "setup/draws.h"

#include "base/linalg.h"
#include "channel/rays.h"
#include "channel/responses.h"
#include "channel/tap_fit.h"

static bool check_draws_fit(const imlab_link *link, imlab_error *error) {
    const channel_draws *d = &link->propagation.draws;
    if (link->propagation.doppler > 0 || link->propagation.rician_k > 0 ||
        link->propagation.corr_tx > 0 || link->propagation.corr_rx > 0)
        return FAIL(error, "a channel of your own draws is used as it is; doppler, rician_k, "
                           "corr_tx and corr_rx must be 0");
    if (d->tx != link->tx || d->rx != link->rx)
        return FAIL(error,
                    "the channel's %d draws are for tx = %d, rx = %d, but the link has tx = %d, rx "
                    "= %d; set them to match, or give im.channel the order of the array's axes",
                    d->count, d->tx, d->rx, link->tx, link->rx);
    if (d->of_responses && d->length != link->grid.nfft && d->length != link->grid.used)
        return FAIL(error,
                    "the channel's responses have %d subcarriers, but the link has nfft = %d, used "
                    "= %d; set one of them to %d",
                    d->length, link->grid.nfft, link->grid.used, d->length);
    return true;
}

static bool check_no_gaps(const imlab_link *link, imlab_error *error) {
    for (int k = 0; link->propagation.draws.powers && k < link->grid.used; k++)
        if (link->propagation.draws.powers[propagation_place_in_responses(&link->propagation, k)] ==
            0)
            return FAIL(error,
                        "the channel's responses are all 0 on subcarrier %d, which the link uses; "
                        "set used and dc_null to their band, or give im.channel fft_order = true "
                        "if they begin at 0 Hz",
                        propagation_place_in_responses(&link->propagation, k) + 1);
    return true;
}

/* Both add to power[draw] the mean of |H|^2 over the used subcarriers and the antenna pairs. */
static void measure_responses(const imlab_link *link, double *power) {
    const channel_draws *d = &link->propagation.draws;
    const int pairs = d->rx * d->tx;
    for (int draw = 0; draw < d->count; draw++)
        for (int k = 0; k < link->grid.used; k++) {
            const cplx *h = d->values + draw * draws_size(d) +
                            propagation_place_in_responses(&link->propagation, k) * pairs;
            power[draw] += linalg_energy(h, pairs) / pairs / link->grid.used;
        }
}

/* gram[a][b] is the mean over the used subcarriers of path a's phase times b's conjugate. Returns
 * whether the paths are orthogonal there. */
static bool fill_gram(const imlab_link *link, cplx *gram) {
    const delay_profile *p = &link->propagation.profile;
    const double middle =
        0.5 * (grid_frequency(&link->grid, grid_first_used(&link->grid)) +
               grid_frequency(&link->grid, grid_used_subcarrier(&link->grid, link->grid.used - 1)));
    double overlap = 0;
    for (int i = 0; i < p->count * p->count; i++) {
        double turns = (p->delay[i / p->count] - p->delay[i % p->count]) / link->grid.nfft;
        gram[i] = band_sum(&link->grid, turns) / link->grid.used * phasor(-turns * middle);
        overlap += i % (p->count + 1) ? energy(gram[i]) : 0;
    }
    return overlap < 1e-20;
}

static void measure_taps(const imlab_link *link, double *power, arena *scratch) {
    const channel_draws *d = &link->propagation.draws;
    const int pairs = d->rx * d->tx, size = draws_size(d);
    cplx *gram = TAKE(scratch, cplx, d->length * d->length), *mixed = TAKE(scratch, cplx, size);
    if (scratch->failed)
        return;
    const bool is_orthogonal = fill_gram(link, gram);
    for (int draw = 0; draw < d->count; draw++) {
        const cplx *taps = d->values + draw * size;
        if (!is_orthogonal)
            linalg_multiply_large(taps, gram, mixed, pairs, d->length, d->length);
        power[draw] +=
            fmax(0, creal(linalg_overlap(is_orthogonal ? taps : mixed, taps, size))) / pairs;
    }
}

/* Turns power[draw] into the gains that scale it to 1. Where rounding is all that they would mend,
 * the values stay as they are. */
static bool set_gains(channel_draws *d, double *power, imlab_error *error) {
    double mean = 0;
    for (int draw = 0; draw < d->count; draw++)
        mean += power[draw] / d->count;
    d->power = d->scaling == SCALE_NONE ? mean : 1;
    if (mean < NEGLIGIBLE_POWER)
        return FAIL(error, "the channel has no power on the subcarriers that the link uses");
    for (int draw = 0; d->scaling != SCALE_NONE && draw < d->count; draw++) {
        double found = d->scaling == SCALE_EACH ? power[draw] : mean;
        if (found < NEGLIGIBLE_POWER)
            return FAIL(error,
                        "draw %d has no power on the subcarriers that the link uses, and cannot be "
                        "scaled to 1",
                        draw + 1);
        power[draw] = 1 / sqrt(found);
        if (fabs(found - 1) > 1e-9)
            d->gain = power;
    }
    return true;
}

static bool scale_on_band(imlab_link *link, imlab_error *error) {
    arena scratch = {0};
    double *power = TAKE(&link->memory, double, link->propagation.draws.count);
    if (power && link->propagation.draws.of_responses)
        measure_responses(link, power);
    else if (power)
        measure_taps(link, power, &scratch);
    bool ok = power && arena_check(&scratch, error);
    arena_free(&scratch);
    return arena_check(&link->memory, error) && ok &&
           set_gains(&link->propagation.draws, power, error);
}

bool draws_resolve(imlab_link *link, imlab_error *error) {
    if (!check_draws_fit(link, error) ||
        (link->propagation.draws.has_own_delays && !rays_to_responses(&link->propagation, error)))
        return false;
    if (!link->propagation.draws.values)
        return true;
    if (!link->propagation.draws.of_responses)
        return scale_on_band(link, error);
    return check_no_gaps(link, error) && scale_on_band(link, error) &&
           tap_fit_responses(&link->propagation, error) &&
           (link->propagation.draws.is_fitted || responses_measure(&link->propagation, error));
}

bool link_check_whole(const imlab_link *link, imlab_error *error) {
    return !link->propagation.draws.count || link->propagation.draws.values ||
           FAIL(error,
                "the channel's %d draws are not in the saved result, and their own file is not "
                "found as it was; make the channel again with im.channel, and give it to link:with",
                link->propagation.draws.count);
}
