#include "setup/channel.h"

#include "setup/draws.h"
#include "setup/params.h"

/* In spacings. channel/expansion.h has terms enough for it. */
enum { MOST_SHIFT = 8 };

static bool check_fading(const imlab_link *link, imlab_error *error) {
    bool shaped = link->propagation.rician_k > 0 || link->propagation.corr_tx > 0 ||
                  link->propagation.corr_rx > 0;
    if (link->propagation.channel == CHANNEL_AWGN && link->tx != link->rx)
        return FAIL(error, "channel \"awgn\" is H = I and needs tx = rx, not tx = %d, rx = %d",
                    link->tx, link->rx);
    if (link->propagation.channel == CHANNEL_AWGN && shaped)
        return FAIL(error,
                    "channel \"awgn\" does not fade; rician_k, corr_tx and corr_rx must be 0");
    if (link->propagation.doppler > 0 &&
        (link->propagation.channel == CHANNEL_AWGN || link->propagation.channel == CHANNEL_IID))
        return FAIL(error, "doppler = %g needs a channel of fading taps, not \"%s\"",
                    link->propagation.doppler, channel_names[link->propagation.channel]);
    if (propagation_has_shifts(&link->propagation))
        return link->propagation.doppler <= MOST_SHIFT * link->grid.spacing ||
               FAIL(error, "doppler = %s is not allowed; use at most %g, which is %d spacings",
                    exact_text(link->propagation.doppler).text, MOST_SHIFT * link->grid.spacing,
                    MOST_SHIFT);
    double fastest =
        link->grid.spacing * fmin(0.5, (double)link->grid.nfft / (link->grid.nfft + link->grid.cp));
    if (link->propagation.doppler > fastest)
        return FAIL(error,
                    "doppler = %s is not allowed; use at most %g, which is half the spacing or one "
                    "turn a symbol, or set doppler_model = \"shifts\"",
                    exact_text(link->propagation.doppler).text, fastest);
    return true;
}

static bool check_delays(const imlab_link *link, imlab_error *error) {
    double last = 0;
    for (int i = 0; i < link->propagation.profile.count; i++)
        last = fmax(last, ceil(link->propagation.profile.delay[i]));
    return last <= grid_symbol_length(&link->grid) ||
           FAIL(error,
                "the channel's last tap comes %.0f samples late; the limit is one OFDM symbol, "
                "nfft + cp = %d",
                last, grid_symbol_length(&link->grid));
}

static bool resolve_tdl(imlab_link *link, imlab_error *error) {
    const char *name = param_word(link, "channel");
    if (link->propagation.channel < CHANNEL_TDL && link->propagation.delay_spread > 0)
        return FAIL(error,
                    "delay_spread = %g needs one of the channels \"tdl-a\" to \"tdl-e\"; channel "
                    "\"%s\" has fixed delays",
                    link->propagation.delay_spread, name);
    if (link->propagation.channel >= CHANNEL_TDL && link->propagation.delay_spread == 0)
        link->propagation.delay_spread = 1e-7;
    link->propagation.direct_k = profile_rician_k(link->propagation.channel);
    if (link->propagation.direct_k > 0 && link->propagation.rician_k > 0)
        return FAIL(
            error,
            "rician_k = %g is not allowed; channel \"%s\" has a line of sight of its own, so use 0",
            link->propagation.rician_k, name);
    link->propagation.direct_k += link->propagation.rician_k;
    return true;
}

bool channel_resolve(imlab_link *link, imlab_error *error) {
    double sample_rate = grid_sample_rate(&link->grid);
    if (!resolve_tdl(link, error))
        return false;
    if (link->propagation.channel == CUSTOM) {
        for (int i = 0; link->propagation.delays_in_seconds && i < link->propagation.profile.count;
             i++)
            link->propagation.profile.delay[i] *= sample_rate;
        profile_normalise(&link->propagation.profile);
    } else {
        profile_standard(&link->propagation.profile, link->propagation.channel,
                         link->propagation.taps, sample_rate, link->propagation.delay_spread);
    }
    if (link->propagation.draws.count && !draws_resolve(link, error))
        return false;
    return check_delays(link, error) && check_fading(link, error);
}
