/* The decoder finds the message from the bit LLRs. */
#include "chain/stage.h"

static void decode(frame *f, const frame_signal *out) {
    f->checks_hold =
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
    const code_kind *code = f->link->code;
    error_write(text, "Found the message from the bit LLRs, by %s.", code->decoder);
    if (code->has_checks)
        error_append(text, f->checks_hold ? " All parity checks hold."
                                          : " Some parity checks still fail.");
}

const stage_kind decode_stage = {
    .name = "decode",
    .outputs = {{&decoded_signal, decode}},
    .applies = has_code,
    .is_modelled = always,
    .describe = describe,
    .view = "bit_llr",
};
