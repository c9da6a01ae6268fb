/* The cyclic prefix. */
#include "chain/stage.h"
#include "channel/ofdm.h"

static void add_prefixes(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const cplx *in = frame_input(f, &samples_signal)->values;
    for (int i = 0; i < link->tx * grid_frame_symbols(&link->grid); i++)
        ofdm_add_prefix(&link->grid, in + i * link->grid.nfft,
                        out->values + i * (link->grid.nfft + link->grid.cp));
}

const signal_kind sent_signal = {
    .name = "sent",
    .axes = "[t][i]",
    .help = "The OFDM symbols in time, each behind its cyclic prefix.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_prefixed_shape,
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text,
                "Copied each OFDM symbol's last %d samples to its front, as its cyclic prefix.",
                f->link->grid.cp);
}

const stage_kind prefix_stage = {
    .name = "prefix",
    .outputs = {{&sent_signal, add_prefixes}},
    .is_modelled = always,
    .describe = describe,
    .view = "waveform",
};
