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

bool code_resolve(imlab_link *link, imlab_error *error) {
    if (link->modem.channel_bits < LEAST_CODED_BITS || link->modem.channel_bits > MAX_CODED_BITS)
        return FAIL(error, "code = \"%s\" needs a frame of %d to %d bits; this one has %d",
                    link->modem.code->entry.name, LEAST_CODED_BITS, MAX_CODED_BITS,
                    link->modem.channel_bits);
    int *position = TAKE(&link->memory, int, link->modem.channel_bits);
    if (!arena_check(&link->memory, error) || !link->modem.code->design(link, error))
        return false;
    shuffle(position, link->modem.channel_bits);
    link->modem.code_position = position;
    link->modem.message_bits = link->modem.coding.message_bits;
    return true;
}

code_work code_prepare(const imlab_link *link, arena *memory) {
    return (code_work){
        TAKE(memory, uint8_t, link->modem.coding.code_bits),
        TAKE(memory, double, link->modem.coding.code_bits),
        TAKE(memory, double, link->modem.gives_extrinsic ? link->modem.coding.code_bits : 0),
        arena_take(memory, link->modem.coding.work_bytes, 1)};
}

void code_encode(const imlab_link *link, const code_work *work, const uint8_t *message,
                 uint8_t *bits) {
    link->modem.code->encode(&link->modem.coding, message, work->codeword);
    ZERO(bits, link->modem.channel_bits);
    for (int i = 0; i < link->modem.coding.code_bits; i++)
        bits[link->modem.code_position[i]] = work->codeword[i];
}

bool code_decode(const imlab_link *link, const code_work *work, const double *llr, uint8_t *message,
                 double *prior) {
    for (int i = 0; i < link->modem.coding.code_bits; i++)
        work->llr[i] = saturate_llr(llr[link->modem.code_position[i]]);
    bool checks_hold = link->modem.code->decode(&link->modem.coding, work->llr, work->decoders,
                                                message, prior ? work->extrinsic : NULL);
    for (int i = 0; prior && i < link->modem.channel_bits; i++)
        prior[link->modem.code_position[i]] =
            i < link->modem.coding.code_bits ? saturate_prior(work->extrinsic[i]) : PRIOR_LIMIT;
    return checks_hold;
}
