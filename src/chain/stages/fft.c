/* From time back to subcarriers. */
#include "chain/stage.h"
#include "channel/ofdm.h"

static void demodulate(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const cplx *in = frame_input(f, &stripped_signal)->values;
    for (int i = 0; i < link->rx * grid_frame_symbols(&link->grid); i++)
        ofdm_demodulate(&link->grid, f->plan, in + i * link->grid.nfft,
                        out->values + i * link->grid.nfft, 1 / time_scale(&link->modem));
}

const signal_kind spectrum_signal = {
    .name = "spectrum",
    .axes = "[r][k]",
    .help = "The received subcarriers.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_shape,
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Went back to subcarriers with an FFT. On each, y = H x + noise%s%s.",
                receiver_sees_interference(&f->link->receiver) ? " + interference" : "",
                radio_has_distortion(&f->link->radio) ? " + distortion" : "");
}

const stage_kind fft_stage = {
    .name = "fft",
    .outputs = {{&spectrum_signal, demodulate}},
    .is_modelled = always,
    .describe = describe,
    .view = "spectrum",
};
