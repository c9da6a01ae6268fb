/* Which formula fits which link. */
#include "theory/theory.h"

#include "chain/stage.h"

const char *const theory_names[] = {"ml-bound", "mmse-bound", "mmse-semi", "exact", "mse", NULL};

static const char *broken_assumption(const imlab_link *link, int kind) {
    if (!scheme_is(&link->modem, SCHEME_PATTERNS) &&
        (kind == THEORY_MMSE_SEMI || kind == THEORY_EXACT))
        return "it is for plain symbols on patterns of subcarriers; use \"ml-bound\"";
    if (link->receiver.equalizer)
        return "it is for subcarriers that are detected alone; set waveform = \"ofdm\" and "
               "equalizer = \"one-tap\"";
    if (link->modem.code)
        return "it is for uncoded bits; set code = \"none\"";
    if (receiver_has_csi_error(&link->receiver) || link->receiver.estimator)
        return "it assumes perfect channel knowledge; remove csi_q, csi_error or the estimator";
    if (receiver_sees_interference(&link->receiver))
        return "it assumes that subcarriers do not interfere; remove doppler, cfo and phase_noise, "
               "or lengthen cp";
    if (link->radio.has_amplifier)
        return "it assumes a linear amplifier; set backoff = false";
    if (link->propagation.rician_k > 0 || link->propagation.corr_tx > 0 ||
        link->propagation.corr_rx > 0)
        return "it assumes independent Rayleigh antennas; set rician_k, corr_tx and corr_rx to 0";
    if (link->propagation.draws.count)
        return "it assumes Rayleigh fading, and knows nothing of your own draws";
    if (link->propagation.direct_k > 0)
        return "it assumes Rayleigh fading, and this channel has a line of sight";
    return NULL;
}

static const char *against_closed_form(const imlab_link *link) {
    if (link->modem.k < link->modem.n)
        return "index modulation has no closed form; use \"ml-bound\" or \"mmse-bound\"";
    if (!link->modem.constellation.rectangular)
        return "the closed forms are for BPSK, QPSK and rectangular QAM";
    if (receiver_has_own_detector(&link->receiver))
        return "the closed forms are for the built-in detectors";
    if (link->propagation.channel != CHANNEL_AWGN && scheme_streams_interfere(&link->modem) &&
        !link->receiver.detector->zero_forcing)
        return "with fading, only tx = 1, detector \"zf\" and Alamouti have a closed form";
    return NULL;
}

static const char *against_bound(const imlab_link *link, int kind) {
    if (link->propagation.channel == CHANNEL_AWGN)
        return "it averages over Rayleigh fading, and the channel is \"awgn\"";
    if (link->grid.pilot_spacing)
        return "it takes all OFDM symbols to be full of data; set pilot_spacing = false";
    if (link->grid.slots > 1)
        return "it is for one stream an antenna; Alamouti has \"exact\"";
    if (kind == THEORY_MMSE_BOUND && modem_is_joint(&link->modem))
        return "it is for one word an antenna; use \"ml-bound\"";
    if (kind == THEORY_MMSE_BOUND && link->rx < link->tx)
        return "it inverts H, which needs rx >= tx; measure the link with im.sweep";
    if (kind == THEORY_MMSE_SEMI && link->rx < link->tx && link->modem.p1 > 0)
        return "it leaves out index errors, and only with rx >= tx do those become rare; measure "
               "the link with im.sweep";
    return NULL;
}

static double closed_form(const imlab_link *link, double snr) {
    double symbol_snr = 1 / imlab_link_n0(link, snr);
    if (link->propagation.channel == CHANNEL_AWGN)
        return qam_ber(&link->modem.constellation, link->grid.slots * symbol_snr, 0);
    int branches =
        scheme_is(&link->modem, SCHEME_ORTHOGONAL) ? link->tx * link->rx : link->rx - link->tx + 1;
    return qam_ber(&link->modem.constellation, symbol_snr, branches);
}

bool theory_curve(int kind, const theory_request *request, theory_answer *answer,
                  imlab_error *error) {
    const imlab_link *link = request->link;
    const char *reason =
        kind == THEORY_MSE ? mse_obstacle(&link->receiver) : broken_assumption(link, kind);
    answer->whitens_interference = kind == THEORY_MSE && estimator_learns(&link->receiver) &&
                                   (receiver_sees_motion(&link->receiver) ||
                                    (link->radio.has_amplifier && !link->grid.training));
    if (!reason && kind == THEORY_MSE)
        return mse_curve(request, answer->ber, error);
    if (!reason)
        reason = kind == THEORY_EXACT ? against_closed_form(link) : against_bound(link, kind);
    if (reason)
        return FAIL(error, "\"%s\" does not apply to %s: %s", theory_names[kind], link->label,
                    reason);
    const stage_kind *unknown = stage_not_modelled(link, 0, AFTER_ALL_STAGES);
    if (unknown)
        return FAIL(error, "\"%s\" does not apply to %s: it knows nothing of the stage \"%s\"",
                    theory_names[kind], link->label, unknown->name);
    switch (kind) {
    case THEORY_ML_BOUND: return union_bound(request, link->modem.streams, link->rx, answer, error);
    case THEORY_MMSE_BOUND: return union_bound(request, 1, link->rx - link->tx + 1, answer, error);
    case THEORY_MMSE_SEMI: /* it leaves out index errors, which only independence makes rare */
        answer->ignores_correlation =
            link->modem.p1 > 0 && subcarriers_are_correlated(&link->propagation);
        return semi_analytic(request, answer->ber, error);
    default:
        for (int i = 0; i < request->count; i++)
            answer->ber[i] = closed_form(link, request->snr[i]);
        return true;
    }
}
