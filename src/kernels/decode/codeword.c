#include "kernels/decode/codeword.h"

#include "kernels/registry.h"

/* Fills before[symbol] with the batches of the earlier symbols, and returns those of the frame. */
static int count_batches(const link_grid *grid, int *before) {
    int count = 0;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++) {
        before[symbol] = count;
        count += batches_for(grid->symbol[symbol].count);
    }
    return count;
}

/* Where the frame's bit [t][g][p] lies among the lanes of all batches. */
static int place_of(const link_grid *grid, const link_modem *modem, const int *before,
                    int position) {
    const int g = position / modem->p % grid->subblocks, t = position / modem->p / grid->subblocks;
    const int symbol = grid_symbol_of(grid, g), within = g - grid->symbol[symbol].first;
    const int batch = before[symbol] + within / LANES;
    return (batch * modem->block_bits + t * modem->p + position % modem->p) * LANES +
           within % LANES;
}

codeword codeword_prepare(const link_receiver *receiver, arena *memory) {
    const link_modem *modem = receiver->modem;
    int before[MAX_FRAME_SYMBOLS] = {0};
    int vectors = count_batches(receiver->grid, before) * modem->block_bits;
    int *place = TAKE(memory, int, modem->coding.code_bits);
    codeword c = {
        .sent = TAKE(memory, vu, vectors + 1),
        .llr = TAKE(memory, vf, vectors + 1),
        .prior = modem->gives_extrinsic ? TAKE(memory, vf, vectors + 1) : NULL,
        .vectors = vectors,
        .extrinsic = modem->gives_extrinsic ? TAKE(memory, vf, vectors + 1) : NULL,
        .modem = modem,
        .message = TAKE(memory, uint32_t, message_words(modem)),
        .decoded = TAKE(memory, uint32_t, message_words(modem)),
        .kernel = code_kernel_for(receiver),
    };
    if (memory->failed)
        return c;
    for (int i = 0; i < modem->coding.code_bits; i++)
        place[i] = place_of(receiver->grid, modem, before, modem->code_position[i]);
    for (int i = 0; c.prior && i < vectors; i++)
        c.extrinsic[i] = splat(PRIOR_LIMIT); /* the bits that the code leaves over are 0 */
    c.kernels_own = c.kernel->open(modem, place, vectors * LANES, memory);
    return c;
}

void codeword_draw(const codeword *c, frame_id frame) {
    const int length = c->modem->message_bits;
    for (int group = 0; 128 * group < length; group++)
        COPY(c->message + 4 * group, random_words(frame, DRAW_MESSAGE, 0, group).word, 4);
    c->message[length / 32] &= ~(UINT32_MAX >> (length % 32));
    ZERO(c->message + length / 32 + 1, 3);
    c->kernel->encode(c->kernels_own, c->message, (uint32_t *)c->sent);
}

bool codeword_decode(const codeword *c, bool feeds_back) {
    ZERO(c->decoded, message_words(c->modem));
    return c->kernel->decode(c->kernels_own, (const float *)c->llr, c->decoded,
                             feeds_back ? (float *)c->extrinsic : NULL);
}

bool codeword_update_priors(const codeword *c) {
    vi moved = {0};
    for (int i = 0; i < c->vectors; i++) {
        const vf prior = limited(c->extrinsic[i], splat(PRIOR_LIMIT));
        moved |= prior != c->prior[i];
        c->prior[i] = prior;
    }
    return any(moved);
}

int codeword_errors(const codeword *c) {
    int errors = 0, words = message_words(c->modem);
    for (int i = 0; i < words; i++)
        errors += __builtin_popcount(c->message[i] ^ c->decoded[i]);
    return errors;
}
