/* Stands in for a code that has no vector form, by calling its scalar one. */
#include "kernels/decode/kernel.h"

typedef struct {
    const link_modem *modem;
    const int *place;
    uint8_t *message;
    code_work work;
} scalar_code;

static void *prepare(const link_modem *modem, const int *place, int spare, arena *memory) {
    (void)spare;
    scalar_code *s = TAKE(memory, scalar_code, 1);
    if (s)
        *s = (scalar_code){modem, place, TAKE(memory, uint8_t, modem->message_bits),
                           code_prepare(modem, memory)};
    return s;
}

static void encode(void *own, const uint32_t *message, uint32_t *sent) {
    const scalar_code *s = own;
    const code_design *code = &s->modem->coding;
    for (int i = 0; i < code->message_bits; i++)
        s->message[i] = (message[i / 32] >> (31 - i % 32)) & 1;
    s->modem->code->encode(code, s->message, s->work.codeword);
    for (int i = 0; i < code->code_bits; i++)
        sent[s->place[i]] = s->work.codeword[i];
}

static bool decode(void *own, const float *llr, uint32_t *message, float *extrinsic) {
    const scalar_code *s = own;
    const code_design *code = &s->modem->coding;
    for (int i = 0; i < code->code_bits; i++)
        s->work.llr[i] = llr[s->place[i]];
    bool checks_hold = s->modem->code->decode(code, s->work.llr, s->work.decoders, s->message,
                                              extrinsic ? s->work.extrinsic : NULL);
    for (int i = 0; extrinsic && i < code->code_bits; i++)
        extrinsic[s->place[i]] = (float)s->work.extrinsic[i];
    for (int i = 0; i < code->message_bits; i++)
        message[i / 32] |= (uint32_t)s->message[i] << (31 - i % 32);
    return checks_hold;
}

const code_kernel scalar_code_kernel PER_ISA(scalar_code_kernel) = {prepare, encode, decode};
