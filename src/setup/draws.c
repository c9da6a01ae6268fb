#include "setup/draws.h"

static bool check_draws_fit(const imlab_link *link, imlab_error *error) {
    const channel_draws *d = &link->draws;
    if (link->doppler > 0 || link->rician_k > 0 || link->corr_tx > 0 || link->corr_rx > 0)
        return FAIL(error, "a channel of your own draws is used as it is; doppler, rician_k, "
                           "corr_tx and corr_rx must be 0");
    if (d->tx != link->tx || d->rx != link->rx)
        return FAIL(error,
                    "the channel's %d draws are for tx = %d, rx = %d, but the link has tx = %d, rx "
                    "= %d; set them to match, or give im.channel the order of the array's axes",
                    d->count, d->tx, d->rx, link->tx, link->rx);
    if (d->of_responses && d->length != link->nfft && d->length != link->used)
        return FAIL(error,
                    "the channel's responses have %d subcarriers, but the link has nfft = %d, used "
                    "= %d; set one of them to %d",
                    d->length, link->nfft, link->used, d->length);
    return true;
}

bool draws_resolve(imlab_link *link, imlab_error *error) {
    channel_draws *d = &link->draws;
    if (!check_draws_fit(link, error))
        return false;
    for (int i = 0; d->powers && i < (d->of_responses ? link->used : d->length); i++) {
        int at = d->of_responses && d->length == link->nfft ? link_used_subcarrier(link, i) : i;
        if (d->of_responses && d->powers[at] == 0)
            return FAIL(error,
                        "the channel's responses are all 0 on subcarrier %d, which the link uses; "
                        "set used and dc_null to their band, or give im.channel fft_order = true "
                        "if they begin at 0 Hz",
                        at + 1);
        d->power += creal(d->powers[at]) / (d->of_responses ? link->used : 1);
    }
    return true;
}

bool link_check_whole(const imlab_link *link, imlab_error *error) {
    return !link->draws.count || link->draws.values ||
           FAIL(error,
                "the channel's %d draws are not in the saved result, and their own file is not "
                "found as it was; make the channel again with im.channel, and give it to link:with",
                link->draws.count);
}
