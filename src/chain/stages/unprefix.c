/* The receiver drops the prefixes. */
#include "chain/stage.h"

static void remove_prefixes(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const cplx *in = frame_input(f, &received_signal)->values;
    for (int i = 0; i < link->rx * grid_frame_symbols(&link->grid); i++)
        COPY(out->values + i * link->grid.nfft,
             in + i * (link->grid.nfft + link->grid.cp) + link->grid.cp, link->grid.nfft);
}

const signal_kind stripped_signal = {
    .name = "stripped",
    .axes = "[r][i]",
    .help = "The received samples without their prefixes.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_shape,
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Dropped the prefixes%s.",
                propagation_prefix_is_short(&f->link->propagation)
                    ? ". Echoes of the symbol before outlast them"
                    : ", and with them the echoes of the symbol before");
}

const stage_kind unprefix_stage = {
    .name = "unprefix",
    .outputs = {{&stripped_signal, remove_prefixes}},
    .is_modelled = always,
    .describe = describe,
    .view = "waveform",
};
