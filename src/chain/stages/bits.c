/* The random bits that a frame carries. */
#include "chain/stage.h"

static void draw_message(frame *f, const frame_signal *out) {
    random_bits(f->id, DRAW_MESSAGE, 0, out->bits, f->link->modem.message_bits);
}

static void draw_bits(frame *f, const frame_signal *out) {
    for (int g = 0; g < f->link->grid.subblocks; g++) {
        uint8_t drawn[MAX_BLOCK_BITS];
        random_bits(f->id, DRAW_BITS, g, drawn, f->link->modem.block_bits);
        block_write(out, g, drawn);
    }
}

const signal_kind message_signal = {
    .name = "message",
    .axes = "[bit]",
    .help = "Information bits of a coded link.",
    .type = ELEMENT_BIT,
    .shape = message_shape,
    .is_draw = true,
};

const signal_kind bits_signal = {
    .name = "bits",
    .axes = "[t][g][bit]",
    .help = "Index bits, then symbol bits. A word for all antennas is at t = 1.",
    .type = ELEMENT_BIT,
    .shape = bits_shape,
    .is_draw = true,
    .made_from = &message_signal,
};

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    if (link->modem.code)
        error_write(text, "Drew %d information bits.", link->modem.message_bits);
    else
        error_write(text, "Drew %d bits: %s, %d subblocks of %d index and %d symbol bits.",
                    link->modem.message_bits,
                    modem_is_joint(&link->modem) ? "for all antennas together" : "on each antenna",
                    link->grid.subblocks, link->modem.p1, link->modem.p2);
}

const stage_kind bits_stage = {
    .name = "bits",
    .outputs = {{&message_signal, draw_message}, {&bits_signal, draw_bits}},
    .is_modelled = always,
    .describe = describe,
    .view = "bit_words",
};
