/* Fading, from each transmit antenna to each receive antenna. */
#include "chain/stage.h"
#include "channel/fading.h"
#include "channel/ofdm.h"
#include "setup/params.h"

static shape taps_shape(const imlab_link *link) {
    int paths = link->propagation.profile.count;
    if (link->propagation.doppler > 0)
        return (shape){4, {fading_instants(&link->propagation), link->rx, link->tx, paths}};
    return paths ? (shape){3, {link->rx, link->tx, paths}} : (shape){0};
}

static void draw_taps(frame *f, const frame_signal *out) {
    fading_draw_taps(&f->link->propagation, f->id, f->cancel, out->values);
}

static void make_response(frame *f, const frame_signal *out) {
    cplx *response = out->values;
    if (!propagation_has_taps(&f->link->propagation))
        fading_draw_response(&f->link->propagation, f->id, f->cancel, response);
    else
        multipath_response(&f->multipath, frame_input(f, &taps_signal)->values, NULL, response);
}

/* Random data, whose echoes reach into the frame when the prefix is too short. */
static void make_earlier_symbol(frame *f) {
    const imlab_link *link = f->link;
    uint8_t bits[MAX_BLOCK_BITS];
    cplx x[MAX_TX * MAX_N];
    ZERO(f->scratch, link->tx * link->grid.nfft);
    const symbol_layout *layout = grid_first_layout(&link->grid);
    for (int g = 0; g < layout->groups; g++) {
        random_bits(f->id, DRAW_EARLIER_BITS, g, bits, link->modem.block_bits);
        link->modem.scheme->map(&link->modem, bits, x);
        for (int t = 0; t < link->tx; t++)
            for (int n = 0; n < link->modem.n; n++)
                f->scratch[t * link->grid.nfft + layout_subcarrier(layout, g, n)] =
                    x[t * link->modem.n + n];
    }
    for (int t = 0; t < link->tx; t++) {
        cplx *body = f->scratch + t * link->grid.nfft;
        ofdm_modulate(&link->grid, f->plan, body, body, time_scale(&link->modem));
        ofdm_add_prefix(&link->grid, body, f->earlier + t * (link->grid.nfft + link->grid.cp));
    }
}

static void fade(frame *f, const frame_signal *out) {
    const cplx *sent = frame_input(f, &sent_signal)->values;
    const frame_signal *response = frame_input(f, &response_signal);
    if (!propagation_has_taps(&f->link->propagation) || response->pinned) {
        multipath_filter(&f->multipath, response->values, sent, out->values);
        return;
    }
    if (propagation_prefix_is_short(&f->link->propagation))
        make_earlier_symbol(f);
    multipath_convolve(&f->multipath, frame_input(f, &taps_signal)->values, f->earlier, sent,
                       out->values);
}

const signal_kind taps_signal = {
    .name = "taps",
    .axes = "[r][t][path]",
    .help = "The gain of each echo. Doppler adds a first index, time.",
    .type = ELEMENT_COMPLEX,
    .shape = taps_shape,
    .is_draw = true,
};

const signal_kind response_signal = {
    .name = "response",
    .axes = "[k][r][t]",
    .help = "The true H. With Doppler, k runs on through the OFDM symbols.",
    .type = ELEMENT_COMPLEX,
    .shape = response_shape,
    .is_draw = true,
    .made_from = &taps_signal,
};

const signal_kind faded_signal = {
    .name = "faded",
    .axes = "[r][i]",
    .help = "What reaches each receive antenna, before noise.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_prefixed_shape,
};

static bool is_modelled(const imlab_link *link) {
    return link->propagation.doppler == 0 && !propagation_prefix_is_short(&link->propagation);
}

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    int paths = link->propagation.profile.count;
    if (link->propagation.draws.count)
        error_write(text, "Passed through draw %d of your %d",
                    draws_place(&link->propagation.draws, f->id.index) + 1,
                    link->propagation.draws.count);
    else
        error_write(text, "Passed through the %s channel", param_word(link, "channel"));
    if (paths)
        error_append(text, ": %d path%s over %.0f samples, %s the prefix", paths,
                     paths == 1 ? "" : "s", profile_span(&link->propagation.profile),
                     propagation_prefix_is_short(&link->propagation) ? "longer than" : "within");
    error_append(text, ".");
}

const stage_kind channel_stage = {
    .name = "channel",
    .outputs = {{&taps_signal, draw_taps},
                {&response_signal, make_response},
                {&faded_signal, fade}},
    .is_modelled = is_modelled,
    .has_kernel = true,
    .origin = ONLY_SIMULATED,
    .describe = describe,
    .view = "channel",
};
