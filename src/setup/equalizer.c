/* Which waveforms and equalizers go with which links. */
#include "setup/equalizer.h"

#include "equalize/users.h"
#include "scheme/parts/build_trellis.h"
#include "scheme/scheme.h"
#include "setup/params.h"

static bool resolve_waveform(imlab_link *link, imlab_error *error) {
    const waveform_kind *waveform = link->grid.waveform;
    if (!waveform)
        return true;
    if (link->grid.pilot_spacing)
        return FAIL(
            error,
            "pilot_spacing = %d cannot go with waveform \"%s\", which spreads the data over all "
            "subcarriers; set pilot_spacing = false, and an estimator gets training symbols",
            link->grid.pilot_spacing, waveform->entry.name);
    if (!link->receiver.equalizer)
        link->receiver.equalizer =
            param_is_given(link, "equalizer") ? &one_tap_equalizer : &mmse_equalizer;
    return !waveform->resolve || waveform->resolve(&link->grid, &link->propagation, error);
}

static bool find_words(imlab_link *link, imlab_error *error) {
    link_modem *modem = &link->modem;
    link->receiver.words = modem->by_value;
    if (modem->by_value.section)
        return true;
    if (!trellis_is_buildable(modem, 1))
        return FAIL(error,
                    "equalizer \"%s\" weighs all words, and those of %d index and %d symbol bits "
                    "are too many; use \"mmse\", or a smaller n or mod",
                    link->receiver.equalizer->entry.name, modem->p1, modem->p2);
    return build_trellis(modem, 1, &link->receiver.words, error);
}

/* Estimates show motion only from one symbol to the next. */
static bool knows_motion(const link_receiver *receiver) {
    const bool moves = receiver->propagation->doppler > 0 || receiver->radio->cfo != 0;
    return moves &&
           (!receiver->estimator || (estimator_learns(receiver) && receiver->grid->symbols > 1 &&
                                     grid_pilot_symbols(receiver->grid) != 1));
}

bool equalizer_resolve(imlab_link *link, imlab_error *error) {
    link_receiver *receiver = &link->receiver;
    if (!resolve_waveform(link, error))
        return false;
    receiver->h_rows = receiver->equalizer ? link->tx : link->rx * link->grid.slots;
    if (!receiver->equalizer)
        return true;
    if (link->grid.slots > 1)
        return FAIL(error,
                    "scheme \"%s\" needs each subcarrier alone in two symbols; use waveform = "
                    "\"ofdm\" and equalizer = \"one-tap\"",
                    scheme_name(&link->modem));
    if (receiver->own_equalizer.name && !users_equalizer_fits(receiver, error))
        return false;
    receiver->resolves_motion = receiver->equalizer->sees_motion && knows_motion(receiver);
    return !equalizer_weighs_words(receiver) || find_words(link, error);
}
