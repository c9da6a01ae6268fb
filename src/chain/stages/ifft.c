/* From subcarriers to time. */
#include "chain/stage.h"
#include "channel/ofdm.h"

static void modulate(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const cplx *in = frame_input(f, &subcarriers_signal)->values;
    for (int i = 0; i < link->tx * grid_frame_symbols(&link->grid); i++)
        ofdm_modulate(&link->grid, f->plan, in + i * link->grid.nfft,
                      out->values + i * link->grid.nfft, time_scale(&link->modem));
}

const signal_kind samples_signal = {
    .name = "samples",
    .axes = "[t][i]",
    .help = "The OFDM symbols in time.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_shape,
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Turned the subcarriers into time samples with a %d-point inverse FFT.",
                f->link->grid.nfft);
}

const stage_kind ifft_stage = {
    .name = "ifft",
    .outputs = {{&samples_signal, modulate}},
    .is_modelled = always,
    .describe = describe,
    .view = "waveform",
};
