/* The convolutional code in the fast engine. The decoder's lanes are states of the trellis. */
#ifndef KERNELS_VITERBI_H
#define KERNELS_VITERBI_H

#include "base/random.h"
#include "code/convolutional.h"
#include "kernels/state.h"

/* Each state carries its path's recent inputs in one word, which also names the state that the path
 * came from LEAP steps ago. Tracing back then reads one word a leap. */
enum { LEAP = 32 - CODE_MEMORY, STATE_VECTORS = CODE_STATES / LANES, HALF = STATE_VECTORS / 2 };

static void prepare_code(fast_engine *e) {
    const imlab_link *link = e->link;
    const puncturing *code = link->coding.own;
    int width = link->block_bits, vectors = link->symbols / link->slots * e->batches * width;
    code_lanes *c = &e->code;
    c->slot = TAKE(&e->memory, int, 2 * code->steps);
    c->sent = TAKE(&e->memory, vu, vectors + 1);
    c->llr = TAKE(&e->memory, vf, vectors + 1);
    c->message = TAKE(&e->memory, uint32_t, code->steps / 32 + 8);
    c->paths = TAKE(&e->memory, vu, (code->steps / LEAP + 1) * STATE_VECTORS);
    for (int i = 0; !e->memory.failed && i < 2 * code->steps; i++) {
        int position =
                code->sent_as[i] == PUNCTURED ? PUNCTURED : link->code_position[code->sent_as[i]],
            g = position / link->p % link->subblocks;
        int t = position / link->p / link->subblocks;
        int batch = g / link->groups * e->batches + g % link->groups / LANES;
        int vector = batch * width + t * link->p + position % link->p;
        c->slot[i] =
            position == PUNCTURED ? vectors * LANES : vector * LANES + g % link->groups % LANES;
    }
}

/* Draws the message, and spreads its codeword over code.sent. */
static void encode_frame(fast_engine *e, frame_id frame) {
    const int length = e->link->message_bits,
              steps = ((const puncturing *)e->link->coding.own)->steps;
    uint32_t *message = e->code.message, *sent = (uint32_t *)e->code.sent;
    const int *slot = e->code.slot;
    for (int group = 0; 128 * group < length; group++)
        COPY(message + 4 * group, random_words(frame, DRAW_MESSAGE, 0, group).word, 4);
    message[length / 32] &= ~(UINT32_MAX >> (length % 32));
    message[length / 32 + 1] = 0;
    uint64_t inputs = 0;
    for (int first = 0; first < steps; first += 32) {
        /* The code is linear, so 32 steps are a few shifts of the inputs. */
        uint64_t out[2] = {0, 0};
        inputs = inputs << 32 | message[first / 32];
        for (int delay = 0; delay <= CODE_MEMORY; delay++)
            for (int i = 0; i < 2; i++)
                out[i] ^= (code_outputs(1U << delay) >> i) & 1 ? inputs >> delay : 0;
        for (int bit = 31, end = MAX(0, 32 - (steps - first)); bit >= end; bit--) {
            sent[*slot++] = (out[0] >> bit) & 1;
            sent[*slot++] = (out[1] >> bit) & 1;
        }
    }
}

typedef struct {
    vf cost[STATE_VECTORS];
    vu path[STATE_VECTORS];
} trellis;

/* States j and j + 32 lead to 2j and 2j + 1. Flipping the newest or the oldest input flips both
 * outputs, so one branch cost and its negative serve all four branches. */
INLINE void advance_trellis(trellis *now, vf sign[][2], float first_llr, float second_llr) {
    trellis next;
    _Pragma("GCC unroll 8") for (int i = 0; i < HALF; i++) {
        vf branch = sign[i][0] * first_llr + sign[i][1] * second_llr, cost[2];
        vu path[2];
        UNROLL
        for (uint32_t input = 0; input < 2; input++) {
            vf from_low = input ? now->cost[i] - branch : now->cost[i] + branch;
            vf from_high = input ? now->cost[HALF + i] + branch : now->cost[HALF + i] - branch;
            cost[input] = smaller(from_high, from_low);
            path[input] =
                choose_u(from_high < from_low, now->path[HALF + i], now->path[i]) << 1 | input;
        }
        next.cost[2 * i] = ZIP_LOW(cost[0], cost[1]);
        next.cost[2 * i + 1] = ZIP_HIGH(cost[0], cost[1]);
        next.path[2 * i] = ZIP_LOW(path[0], path[1]);
        next.path[2 * i + 1] = ZIP_HIGH(path[0], path[1]);
    }
    *now = next;
}

static void run_trellis(fast_engine *e) {
    const int steps = ((const puncturing *)e->link->coding.own)->steps, *slot = e->code.slot;
    const float *llr = (const float *)e->code.llr;
    vf sign[HALF][2];
    trellis now;
    for (int j = 0; j < CODE_STATES / 2; j++)
        for (int i = 0; i < 2; i++)
            sign[j / LANES][i][j % LANES] = (code_outputs(2U * (unsigned)j) >> i) & 1 ? 1 : -1;
    for (int i = 0; i < STATE_VECTORS; i++)
        now.cost[i] = where(i * LANES + lane_numbers() != 0, splat(1e6F));
    for (int first = 0; first < steps; first += LEAP) {
        float origin = now.cost[0][0]; /* keeps the costs small */
        for (int i = 0; i < STATE_VECTORS; i++) {
            now.cost[i] -= origin;
            now.path[i] = (vu)(i * LANES + lane_numbers());
        }
        for (int left = MIN(LEAP, steps - first); left > 0; left--, slot += 2)
            advance_trellis(&now, sign, llr[slot[0]], llr[slot[1]]);
        for (int i = 0; i < STATE_VECTORS; i++)
            e->code.paths[first / LEAP * STATE_VECTORS + i] = now.path[i];
    }
}

/* Decodes code.llr, and returns how many bits differ from the message. */
static int decode_frame(fast_engine *e) {
    const int steps = ((const puncturing *)e->link->coding.own)->steps;
    const uint32_t *paths = (const uint32_t *)e->code.paths, *message = e->code.message;
    int errors = 0;
    uint32_t state = 0;
    run_trellis(e);
    for (int leap = (steps - 1) / LEAP; leap >= 0; leap--) {
        int first = leap * LEAP, count = MIN(LEAP, steps - first);
        uint32_t path = paths[leap * CODE_STATES + (int)state];
        uint64_t window = (uint64_t)message[first / 32] << 32 | message[first / 32 + 1];
        uint32_t sent = (uint32_t)(window << (first % 32) >> (64 - count));
        errors += __builtin_popcount((path ^ sent) & ((1U << count) - 1));
        state = path >> count;
    }
    return errors;
}

#endif
