/* Each antenna's amplifier clips the peaks of its waveform. */
#include "channel/amplifier.h"
#include "chain/stage.h"
#include "channel/ofdm.h"

static shape clipped_shape(const imlab_link *link) {
    return (shape){2, {link->tx, AMPLIFIER_OVERSAMPLING * grid_frame_length(&link->grid)}};
}

static const signal_kind clipped_signal = {
    .name = "clipped",
    .axes = "[t][j]",
    .help = "What leaves the amplifier, with backoff. j has four steps to a sample.",
    .type = ELEMENT_COMPLEX,
    .shape = clipped_shape,
};

static double clipping_level(const imlab_link *link, int t) {
    return amplifier_limit(&link->radio) * time_scale(&link->modem) *
           sqrt(amplifier_rating(&link->radio, t) * link->grid.used / link->grid.nfft);
}

static void clip(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const int length = grid_symbol_length(&link->grid), fine = AMPLIFIER_OVERSAMPLING * length;
    const double gain = 1 / amplifier_gain(&link->radio);
    const cplx *sent = frame_input(f, &sent_signal)->values;
    for (int i = 0; i < link->tx * grid_frame_symbols(&link->grid) && !cancelled(f->cancel); i++) {
        const double level = clipping_level(link, i / grid_frame_symbols(&link->grid));
        cplx *symbol = out->values + i * fine;
        ofdm_oversample(&link->grid, f->plan, f->fine_plan, AMPLIFIER_OVERSAMPLING,
                        sent + i * length, symbol);
        for (int j = 0; j < fine; j++)
            symbol[j] *= energy(symbol[j]) > level * level ? gain * level / cabs(symbol[j]) : gain;
    }
}

static void decimate(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const int length = grid_symbol_length(&link->grid);
    const cplx *sent = frame_input(f, &sent_signal)->values;
    const cplx *clipped = frame_input(f, &clipped_signal)->values;
    for (int start = 0; start < link->tx * grid_frame_length(&link->grid); start += length) {
        ofdm_decimate(&link->grid, f->plan, f->fine_plan, AMPLIFIER_OVERSAMPLING,
                      clipped + AMPLIFIER_OVERSAMPLING * start, out->values + start);
        /* Whatever was overwritten in the prefix is no copy of the body: carry it along. */
        for (int i = start; i < start + link->grid.cp; i++)
            out->values[i] += sent[i] - sent[i + link->grid.nfft];
    }
}

static const signal_kind amplified_signal = {
    .name = "amplified",
    .axes = "[t][i]",
    .help = "The part of that which lies in the band, at the sampling rate.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_prefixed_shape,
    .replaces = &sent_signal,
};

static bool applies(const imlab_link *link) {
    return link->radio.has_amplifier;
}

static double clipped_share(const frame *f) {
    const imlab_link *link = f->link;
    const frame_signal *clipped = frame_find(f, &clipped_signal);
    const int fine = AMPLIFIER_OVERSAMPLING * grid_symbol_length(&link->grid);
    double count = 0;
    for (int i = 0, symbols = grid_frame_symbols(&link->grid); i < link->tx * symbols; i++) {
        double top =
            pow(clipping_level(link, i / symbols) / amplifier_gain(&link->radio), 2) * (1 - 1e-9);
        for (int j = 0; grid_is_data_symbol(&link->grid, i % symbols) && j < fine; j++)
            count += energy(clipped->values[i * fine + j]) >= top;
    }
    return count / modem_senders(&link->modem) / link->grid.symbols / fine;
}

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    error_write(text,
                "Clipped the waveform at %g dB over its mean power, %.2g %% of the time, and made "
                "up for the gain of %.3f that clipping leaves.",
                link->radio.backoff, 100 * clipped_share(f), amplifier_gain(&link->radio));
    if (amplifier_distortion(&link->radio) > 1e-15)
        error_append(text, " On average the distortion is %.1f dB below the signal.",
                     -10 * log10(amplifier_distortion(&link->radio)));
    double weakest = 1;
    for (int t = 0; t < link->grid.training; t++)
        weakest = fmin(weakest, link->radio.pilot_energy[t] / modem_total_power(&link->modem));
    if (weakest < 1)
        error_append(text, " The training is sent %.1f dB lower, so that it does not clip.",
                     -10 * log10(weakest));
}

const stage_kind amplifier_stage = {
    .name = "amplifier",
    .outputs = {{&clipped_signal, clip}, {&amplified_signal, decimate}},
    .applies = applies,
    .has_kernel = true,
    .describe = describe,
    .view = "spectrum",
};
