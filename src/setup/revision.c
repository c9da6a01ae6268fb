#include "setup/revision.h"

#include "channel/fading.h"
#include "detect/detect.h"
#include "equalize/equalizer.h"
#include "receiver/belief.h"

extern const detector_kind k_best_detector, mmse_llr_detector, osic_detector;

static const char *corrected_detector(const imlab_link *link, bool takes_llrs) {
    const bool streams_interfere = scheme_streams_interfere(&link->modem);
    if (link->receiver.detector == &k_best_detector && streams_interfere &&
        (takes_llrs || scheme_is(&link->modem, SCHEME_TRELLIS)))
        return "the LLRs of k-best";
    if (link->receiver.detector == &osic_detector && streams_interfere && takes_llrs)
        return "the LLRs of OSIC";
    if (link->receiver.detector == &mmse_llr_detector && modem_is_joint(&link->modem) &&
        link->receiver.iterations > 1)
        return "mmse-llr with priors";
    return NULL;
}

static const char *corrected_draws(const imlab_link *link) {
    const channel_draws *d = &link->propagation.draws;
    if (d->gain)
        return "the scaling of your draws";
    if ((d->of_responses || d->is_fitted) &&
        (link->grid.training || propagation_prefix_is_short(&link->propagation)))
        return "channels of responses";
    if (d->values && d->scaling == SCALE_NONE &&
        (receiver_sees_extra_noise(&link->receiver) || link->receiver.detector->is_noncoherent))
        return "the receiver on draws that are not scaled";
    return NULL;
}

static const char *corrected_radio(const imlab_link *link) {
    for (int t = 0; link->radio.has_amplifier && t < link->tx; t++)
        if (fabs(link->modem.antenna_power[t] / link->modem.activity - 1) > 1e-9 ||
            (link->grid.training && link->radio.pilot_energy[t] < modem_total_power(&link->modem)))
            return "the amplifier";
    if (link->grid.training && radio_has_own_stage(&link->radio))
        return "estimators behind your own stage";
    if (link->grid.training && link->radio.phase_noise > 0 &&
        link->receiver.receiver_noise == NOISE_TOTAL)
        return "estimators under phase noise";
    return NULL;
}

/* Whether the noise is whitened at the highest SNR, where most of it comes through H. A user's
 * stage may make any amount of distortion. */
static bool ever_whitens(const imlab_link *link, bool *whitens, imlab_error *error) {
    arena memory = {0};
    belief_model model;
    stage_effects effects = no_stage_effects();
    if (link->radio.own_stage[TX_SIDE].name)
        effects.side[TX_SIDE].distortion = link->modem.activity / fading_power(&link->propagation);
    bool ok = belief_prepare(&model, &link->receiver, NULL, &memory, error);
    *whitens = ok && belief_of(&model, imlab_link_n0(link, MAX_SNR), effects).whitening.rows > 0;
    arena_free(&memory);
    return ok;
}

/* Only where combining loses did a negative share of the noise count as worth whitening. */
static const char *corrected_in_3(const imlab_link *link) {
    if (equalizer_weighs_words(&link->receiver) && link->tx > 1)
        return "ep with several antennas";
    const bool is_biased = link->grid.training && !link->receiver.estimator->is_unbiased;
    if (is_biased && !link->modem.code && link->rx < modem_senders(&link->modem) &&
        (radio_has_oscillator(&link->radio) || link->radio.has_amplifier ||
         radio_has_own_stage(&link->radio)))
        return "noise that comes through H";
    return NULL;
}

bool revision_check(const imlab_link *link, int revision, bool takes_llrs, const char **reason,
                    imlab_error *error) {
    *reason = revision < 3 ? corrected_in_3(link) : NULL;
    if (*reason || revision >= 2)
        return true;
    *reason = corrected_detector(link, takes_llrs || link->modem.code);
    *reason = *reason ? *reason : corrected_draws(link);
    *reason = *reason ? *reason : corrected_radio(link);
    bool whitens = false;
    if (*reason || !receiver_sees_extra_noise(&link->receiver) ||
        (link->propagation.draws.count && !link->propagation.draws.values))
        return true;
    if (!ever_whitens(link, &whitens, error))
        return false;
    *reason = whitens ? "noise that comes through H" : NULL;
    return true;
}
