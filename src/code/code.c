/* The bit interleaver, around whichever code a link has. */
#include "code/code.h"

#include "base/random.h"

enum { LEAST_CODED_BITS = 16, MAX_CODED_BITS = 1 << 20 };

/* A fixed pseudo-random order, which parts neighbouring code bits across antennas, subcarriers and
 * the bits of a subblock whatever the link's shape. */
static void shuffle(int *order, int count) {
    for (int i = 0; i < count; i++) {
        uint64_t word = random_words((frame_id){0}, DRAW_INTERLEAVER, i, 0).word[0];
        int j = (int)(word * (uint64_t)(i + 1) >> 32);
        order[i] = order[j];
        order[j] = i;
    }
}

bool code_resolve(link_modem *modem, imlab_error *error) {
    if (modem->channel_bits < LEAST_CODED_BITS || modem->channel_bits > MAX_CODED_BITS)
        return FAIL(error, "code = \"%s\" needs a frame of %d to %d bits; this one has %d",
                    modem->code->entry.name, LEAST_CODED_BITS, MAX_CODED_BITS, modem->channel_bits);
    int *position = TAKE(modem->memory, int, modem->channel_bits);
    if (!arena_check(modem->memory, error) || !modem->code->design(modem, error))
        return false;
    shuffle(position, modem->channel_bits);
    modem->code_position = position;
    modem->message_bits = modem->coding.message_bits;
    return true;
}

code_work code_prepare(const link_modem *modem, arena *memory) {
    return (code_work){TAKE(memory, uint8_t, modem->coding.code_bits),
                       TAKE(memory, double, modem->coding.code_bits),
                       TAKE(memory, double, modem->gives_extrinsic ? modem->coding.code_bits : 0),
                       arena_take(memory, modem->coding.work_bytes, 1)};
}

void code_encode(const link_modem *modem, const code_work *work, const uint8_t *message,
                 uint8_t *bits) {
    modem->code->encode(&modem->coding, message, work->codeword);
    ZERO(bits, modem->channel_bits);
    for (int i = 0; i < modem->coding.code_bits; i++)
        bits[modem->code_position[i]] = work->codeword[i];
}

bool code_decode(const link_modem *modem, const code_work *work, const double *llr,
                 uint8_t *message, double *prior) {
    for (int i = 0; i < modem->coding.code_bits; i++)
        work->llr[i] = saturate_llr(llr[modem->code_position[i]]);
    bool checks_hold = modem->code->decode(&modem->coding, work->llr, work->decoders, message,
                                           prior ? work->extrinsic : NULL);
    for (int i = 0; prior && i < modem->channel_bits; i++)
        prior[modem->code_position[i]] =
            i < modem->coding.code_bits ? saturate_prior(work->extrinsic[i]) : PRIOR_LIMIT;
    return checks_hold;
}
