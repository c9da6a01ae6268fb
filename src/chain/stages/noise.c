/* Thermal noise. It is drawn on subcarriers, so that both engines meet the same. */
#include "chain/stage.h"
#include "channel/ofdm.h"

static void draw_noise(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    int length = grid_frame_symbols(&link->grid) * link->grid.nfft;
    double deviation = sqrt(f->n0);
    for (int i = 0; i < length && !cancelled(f->cancel); i++) {
        int position = grid_first_draw(&link->grid, i / link->grid.nfft) + i % link->grid.nfft;
        cplx drawn[MAX_RX];
        random_normals(f->id, DRAW_NOISE, position, drawn, link->rx);
        for (int r = 0; r < link->rx; r++)
            out->values[r * length + i] = deviation * drawn[r];
    }
}

/* The receiver drops these samples. They are noisy so that the waveform is true. */
static void add_prefix_noise(frame *f, int symbol, cplx *received) {
    const imlab_link *link = f->link;
    int length = link->grid.nfft + link->grid.cp, symbols = grid_frame_symbols(&link->grid);
    for (int i = 0; i < link->grid.cp; i++) {
        cplx drawn[MAX_RX];
        random_normals(f->id, DRAW_PREFIX_NOISE, symbol * link->grid.cp + i, drawn, link->rx);
        for (int r = 0; r < link->rx; r++)
            received[(r * symbols + symbol) * length + i] +=
                sqrt(f->n0) * time_scale(&link->modem) * drawn[r];
    }
}

static void add_noise(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    int length = link->grid.nfft + link->grid.cp, symbols = grid_frame_symbols(&link->grid);
    const frame_signal *noise = frame_input(f, &noise_signal);
    cplx *received = out->values;
    COPY(received, frame_input(f, &faded_signal)->values, link->rx * symbols * length);
    for (int symbol = 0; symbol < link->rx * symbols; symbol++) {
        ofdm_modulate(&link->grid, f->plan, noise->values + symbol * link->grid.nfft, f->scratch,
                      time_scale(&link->modem));
        for (int i = 0; i < link->grid.nfft; i++)
            received[symbol * length + link->grid.cp + i] += f->scratch[i];
    }
    for (int symbol = 0; symbol < symbols && !noise->pinned; symbol++)
        add_prefix_noise(f, symbol, received);
}

const signal_kind noise_signal = {
    .name = "noise",
    .axes = "[r][k]",
    .help = "The complex Gaussian noise on each subcarrier, of variance N0F.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_shape,
    .is_draw = true,
};

const signal_kind received_signal = {
    .name = "received",
    .axes = "[r][i]",
    .help = "The samples at each receive antenna, with the noise.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_prefixed_shape,
    .setting = "snr",
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Added thermal noise, of the variance N0F = %.3g on each subcarrier.", f->n0);
}

const stage_kind noise_stage = {
    .name = "noise",
    .outputs = {{&noise_signal, draw_noise}, {&received_signal, add_noise}},
    .is_modelled = always,
    .origin = ONLY_SIMULATED,
    .describe = describe,
    .view = "waveform",
};
