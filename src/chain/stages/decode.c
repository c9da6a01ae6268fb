/* The decoder finds the message from the bit LLRs, and the priors for another round. */
#include "chain/exit.h"
#include "chain/stage.h"

const signal_kind decoded_signal = {
    .name = "decoded",
    .axes = "[bit]",
    .help = "The decoder's message.",
    .type = ELEMENT_BIT,
    .shape = message_shape,
};

const signal_kind extrinsic_signal = {
    .name = "extrinsic",
    .axes = "[t][g][bit]",
    .help = "With iterations, what the code and all other bits say of each bit.",
    .type = ELEMENT_REAL,
    .shape = priors_shape,
};

/* Once the code's checks hold, later rounds keep that message. */
static bool decode(frame *f, imlab_error *error) {
    (void)error;
    frame_signal *message = frame_find(f, &decoded_signal),
                 *extrinsic = frame_find(f, &extrinsic_signal);
    if (f->round && f->settled < f->round)
        return true;
    bool checks_hold =
        code_decode(&f->link->modem, &f->code, frame_input(f, &bit_llr_signal)->reals,
                    message->bits, extrinsic->reals);
    f->settled = checks_hold ? f->round : MAX_ITERATIONS;
    message->filled = true;
    extrinsic->filled = extrinsic->data != NULL;
    return true;
}

static void record_round(frame *f) {
    if (f->link->receiver.iterations == 1)
        return;
    round_record *record = &f->rounds[f->round];
    record->tally = frame_count_round(f);
    if (f->detail == KEEP_EVERYTHING) {
        record->detector_information = exit_information(f, frame_input(f, &bit_llr_signal)->reals);
        record->decoder_information = exit_information(f, frame_input(f, &extrinsic_signal)->reals);
    }
}

static void describe(const frame *f, imlab_error *text) {
    const code_kind *code = f->link->modem.code;
    if (f->settled < f->round) {
        error_write(text, "Kept the message of round %d, in which all parity checks held.",
                    f->settled + 1);
        return;
    }
    error_write(text, "Found the message from the bit LLRs, by %s.", code->decoder);
    if (code->has_checks)
        error_append(text, f->settled == f->round ? " All parity checks hold."
                                                  : " Some parity checks still fail.");
}

const stage_kind decode_stage = {
    .name = "decode",
    .outputs = {{&decoded_signal, NULL}, {&extrinsic_signal, NULL}},
    .run = decode,
    .after = record_round,
    .applies = has_code,
    .is_modelled = always,
    .describe = describe,
    .view = "bit_llr",
};
