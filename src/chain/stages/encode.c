/* With a code, the frame's bits are not drawn, but made from the message. */
#include "chain/stage.h"

static void encode(frame *f, const frame_signal *out) {
    code_encode(&f->link->modem, &f->code, frame_input(f, &message_signal)->bits, out->bits);
}

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Encoded with %s and interleaved, into %d bits.",
                f->link->modem.code->entry.name, f->link->modem.channel_bits);
    if (f->link->modem.code->describe)
        f->link->modem.code->describe(&f->link->modem.coding, text);
}

const stage_kind encode_stage = {
    .name = "encode",
    .outputs = {{&bits_signal, encode}},
    .applies = has_code,
    .is_modelled = always,
    .describe = describe,
    .view = "bit_words",
};
