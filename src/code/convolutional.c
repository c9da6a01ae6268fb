#include "code/convolutional.h"

#include "base/random.h"

const char *const code_names[] = {"none", "conv-1/2", "conv-2/3", "conv-3/4", NULL};

/* Which outputs are sent, over one period of A1 B1 A2 B2 ... */
static const char *const sent_outputs[] = {
    [CODE_1_2] = "11", [CODE_2_3] = "1110", [CODE_3_4] = "111001"};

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

bool code_design(channel_code *code, int rate, int channel_bits, arena *memory,
                 imlab_error *error) {
    if (channel_bits < 16 || channel_bits > MAX_CODED_BITS)
        return FAIL(error, "code = \"%s\" needs a frame of 16 to %d bits; this one has %d",
                    code_names[rate], MAX_CODED_BITS, channel_bits);
    int *order = TAKE(memory, int, channel_bits), *position = TAKE(memory, int, 2 * channel_bits);
    if (!arena_check(memory, error))
        return false;
    shuffle(order, channel_bits);
    int period = (int)strlen(sent_outputs[rate]), outputs = 0;
    for (int used = 0;; outputs++) {
        bool sent = sent_outputs[rate][outputs % period] == '1';
        if (sent && used == channel_bits)
            break;
        position[outputs] = sent ? order[used++] : PUNCTURED;
    }
    *code = (channel_code){outputs / 2 - CODE_MEMORY, channel_bits, outputs / 2, position};
    return true;
}

void code_encode(const channel_code *code, const uint8_t *message, uint8_t *bits) {
    ZERO(bits, code->channel_bits);
    unsigned inputs = 0;
    for (int step = 0; step < code->steps; step++) {
        inputs = inputs << 1 | (step < code->message_bits ? message[step] : 0U);
        for (int i = 0; i < 2; i++)
            if (code->position[2 * step + i] != PUNCTURED)
                bits[code->position[2 * step + i]] = (code_outputs(inputs) >> i) & 1;
    }
}

/* One trellis step. A state is the last six inputs; a path pays the LLR of each 1 that it sends.
 * Returns, for each state, the oldest input of the path that survived. */
static uint64_t advance_trellis(double *cost, const double llr[2]) {
    double next[CODE_STATES], price[] = {0, llr[0], llr[1], llr[0] + llr[1]};
    uint64_t survivors = 0;
    for (unsigned state = 0; state < CODE_STATES; state++) {
        double from_0 = cost[state >> 1] + price[code_outputs(state)];
        double from_1 = cost[(state | CODE_STATES) >> 1] + price[code_outputs(state | CODE_STATES)];
        next[state] = MIN(from_0, from_1);
        survivors |= (uint64_t)(from_1 < from_0) << state;
    }
    COPY(cost, next, CODE_STATES);
    return survivors;
}

void code_decode(const channel_code *code, const double *llr, uint64_t *survivors,
                 uint8_t *message) {
    double cost[CODE_STATES];
    for (int state = 0; state < CODE_STATES; state++)
        cost[state] = state ? INFINITY : 0;
    for (int step = 0; step < code->steps; step++) {
        double pair[2];
        for (int i = 0; i < 2; i++) {
            int position = code->position[2 * step + i];
            pair[i] = position == PUNCTURED ? 0 : saturate_llr(llr[position]);
        }
        survivors[step] = advance_trellis(cost, pair);
    }
    uint64_t state = 0;
    for (int step = code->steps - 1; step >= 0; step--) {
        if (step < code->message_bits)
            message[step] = state & 1;
        state = (state | ((survivors[step] >> state) & 1) << CODE_MEMORY) >> 1;
    }
}
