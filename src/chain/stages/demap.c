/* The scheme reads the bits off the decided subblocks. */
#include "chain/stage.h"

static void demap(frame *f, const frame_signal *out) {
    const frame_signal *in = frame_input(f, &decided_signal);
    for (int g = 0; g < f->link->grid.subblocks; g++) {
        uint8_t bits[MAX_BLOCK_BITS];
        cplx x[MAX_TX * MAX_N];
        block_read(in, g, x);
        detector_demap(f->detector, x, bits);
        block_write(out, g, bits);
    }
}

const signal_kind decided_bits_signal = {
    .name = "decided_bits",
    .axes = "[t][g][bit]",
    .help = "The bits of the decided subblocks.",
    .type = ELEMENT_BIT,
    .shape = bits_shape,
};

static void describe(const frame *f, imlab_error *text) {
    (void)f;
    error_write(text, "Read the bits off the decided subblocks.");
}

const stage_kind demap_stage = {
    .name = "demap",
    .outputs = {{&decided_bits_signal, demap}},
    .is_modelled = always,
    .describe = describe,
    .view = "grid",
};
