/* The decoder finds the message from the bit LLRs. */
#include "chain/stage.h"

static void decode(frame *f, const frame_signal *out) {
    code_decode(f->link, &f->code, frame_input(f, &bit_llr_signal)->reals, out->bits);
}

const signal_kind decoded_signal = {
    .name = "decoded",
    .axes = "[bit]",
    .help = "The decoder's message.",
    .type = ELEMENT_BIT,
    .shape = message_shape,
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Found the likeliest message from the bit LLRs, by %s.",
                f->link->code->decoder);
}

const stage_kind decode_stage = {
    .name = "decode",
    .outputs = {{&decoded_signal, decode}},
    .applies = has_code,
    .is_modelled = always,
    .describe = describe,
    .view = "bit_llr",
};
