/* The convolutional code. The decoder's lanes are states of the trellis. It is the algorithm of
 * Viterbi (1967), as in code/convolutional.c. */
#include "code/convolutional.h"
#include "kernels/decode/kernel.h"

/* Each state carries its path's recent inputs in one word, which also names the state that the path
 * came from LEAP steps ago. Tracing back then reads one word a leap. */
enum { LEAP = 32 - CODE_MEMORY, STATE_VECTORS = CODE_STATES / LANES, HALF = STATE_VECTORS / 2 };

typedef struct {
    int steps;
    int *slot;        /* [step][2]: the place of each encoder output in `sent` and `llr` */
    vu *paths;        /* [leap][state] */
    vf *behind;       /* [step][state]: the cost from the start, on a link with several rounds */
    vf sign[HALF][2]; /* [state][output]: 1 where a 0 coming in sends a 1, and otherwise -1 */
} viterbi;

static void *prepare(const link_modem *modem, const int *place, int spare, arena *memory) {
    const puncturing *p = modem->coding.own;
    viterbi *v = TAKE(memory, viterbi, 1);
    if (!v)
        return NULL;
    *v = (viterbi){p->steps, TAKE(memory, int, 2 * p->steps),
                   TAKE(memory, vu, (p->steps / LEAP + 1) * STATE_VECTORS),
                   TAKE(memory, vf, modem->gives_extrinsic ? p->steps * STATE_VECTORS : 0)};
    for (int j = 0; j < CODE_STATES / 2; j++)
        for (int i = 0; i < 2; i++)
            v->sign[j / LANES][i][j % LANES] = (code_outputs(2U * (unsigned)j) >> i) & 1 ? 1 : -1;
    for (int i = 0; !memory->failed && i < 2 * p->steps; i++)
        v->slot[i] = p->sent_as[i] == PUNCTURED ? spare : place[p->sent_as[i]];
    return v;
}

/* The scalar encoder takes one step at a time, and would be slower than the decoder here. */
static void encode(void *own, const uint32_t *message, uint32_t *sent) {
    const viterbi *v = own;
    const int steps = v->steps, *slot = v->slot;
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
} survivors;

/* States j and j + 32 lead to 2j and 2j + 1. Flipping the newest or the oldest input flips both
 * outputs, so one branch cost and its negative serve all four branches. */
INLINE void advance_trellis(survivors *now, vf sign[][2], float first_llr, float second_llr) {
    survivors next;
    _Pragma("GCC unroll 8") for (int i = 0; i < HALF; i++) {
        vf branch = fused(sign[i][0], splat(first_llr), sign[i][1] * second_llr), cost[2];
        vu path[2];
        UNROLL
        for (uint32_t input = 0; input < 2; input++) {
            vf from_low = input ? now->cost[i] - branch : now->cost[i] + branch;
            vf from_high = input ? now->cost[HALF + i] + branch : now->cost[HALF + i] - branch;
            cost[input] = smaller(from_high, from_low);
            path[input] =
                if_below(from_high, from_low, now->path[HALF + i], now->path[i]) << 1 | input;
        }
        next.cost[2 * i] = ZIP_LOW(cost[0], cost[1]);
        next.cost[2 * i + 1] = ZIP_HIGH(cost[0], cost[1]);
        next.path[2 * i] = ZIP_LOW(path[0], path[1]);
        next.path[2 * i + 1] = ZIP_HIGH(path[0], path[1]);
    }
    *now = next;
}

INLINE void start_at_zero(vf *cost) {
    for (int i = 0; i < STATE_VECTORS; i++)
        cost[i] = where(i * LANES + lane_numbers() != 0, splat(1e6F));
}

/* With `behind`, it also keeps the costs before each step. */
INLINE void run_trellis(const viterbi *v, const float *llr, vf *behind) {
    const int steps = v->steps, *slot = v->slot;
    vf sign[HALF][2];
    survivors now;
    COPY(sign, v->sign, HALF);
    start_at_zero(now.cost);
    for (int first = 0; first < steps; first += LEAP) {
        float origin = now.cost[0][0]; /* keeps the costs small */
        for (int i = 0; i < STATE_VECTORS; i++) {
            now.cost[i] -= origin;
            now.path[i] = (vu)(i * LANES + lane_numbers());
        }
        for (int left = MIN(LEAP, steps - first); left > 0; left--, slot += 2) {
            for (int i = 0; behind && i < STATE_VECTORS; i++)
                *behind++ = now.cost[i];
            advance_trellis(&now, sign, llr[slot[0]], llr[slot[1]]);
        }
        for (int i = 0; i < STATE_VECTORS; i++)
            v->paths[first / LEAP * STATE_VECTORS + i] = now.path[i];
    }
}

INLINE float least_lane(vf x) {
    for (int width = LANES; width > 1; width /= 2)
        x = smaller(EVENS(x, x), ODDS(x, x));
    return x[0];
}

/* As in code/convolutional.c, with the butterflies of advance_trellis. */
INLINE void retreat(const viterbi *v, vf *ahead, const vf *behind, const float llr[2],
                    vf least[2][2]) {
    vf earlier[STATE_VECTORS];
    least[0][0] = least[0][1] = least[1][0] = least[1][1] = splat(INFINITY);
    for (int i = 0; i < HALF; i++) {
        vf branch = fused(v->sign[i][0], splat(llr[0]), v->sign[i][1] * llr[1]);
        vf even = EVENS(ahead[2 * i], ahead[2 * i + 1]), odd = ODDS(ahead[2 * i], ahead[2 * i + 1]);
        earlier[i] = smaller(even + branch, odd - branch);
        earlier[HALF + i] = smaller(even - branch, odd + branch);
        vf as_signed = smaller(behind[i] + even, behind[HALF + i] + odd) + branch;
        vf flipped = smaller(behind[i] + odd, behind[HALF + i] + even) - branch;
        for (int output = 0; output < 2; output++) {
            vi sends_one = v->sign[i][output] > 0;
            least[output][0] = smaller(choose(sends_one, flipped, as_signed), least[output][0]);
            least[output][1] = smaller(choose(sends_one, as_signed, flipped), least[output][1]);
        }
    }
    for (int i = 0; i < STATE_VECTORS; i++)
        ahead[i] = earlier[i] - earlier[0][0];
}

/* A bit costs plus or minus its LLR here, so differences are twice the LLRs. */
static void feed_back(const viterbi *v, const float *llr, float *extrinsic) {
    vf ahead[STATE_VECTORS], least[2][2];
    start_at_zero(ahead);
    for (int step = v->steps - 1; step >= 0; step--) {
        const int *slot = v->slot + 2 * step;
        const float pair[2] = {llr[slot[0]], llr[slot[1]]};
        retreat(v, ahead, v->behind + step * STATE_VECTORS, pair, least);
        for (int i = 0; i < 2; i++)
            extrinsic[slot[i]] =
                0.5F * (least_lane(least[i][1]) - least_lane(least[i][0])) - pair[i];
    }
}

static bool decode(void *own, const float *llr, uint32_t *message, float *extrinsic) {
    const viterbi *v = own;
    const uint32_t *paths = (const uint32_t *)v->paths;
    uint32_t state = 0;
    if (extrinsic) {
        run_trellis(v, llr, v->behind);
        feed_back(v, llr, extrinsic);
    } else {
        run_trellis(v, llr, NULL);
    }
    for (int leap = (v->steps - 1) / LEAP; leap >= 0; leap--) {
        int first = leap * LEAP, count = MIN(LEAP, v->steps - first);
        uint32_t path = paths[leap * CODE_STATES + (int)state];
        uint64_t window = (uint64_t)path << (64 - count) >> (first % 32);
        message[first / 32] |= (uint32_t)(window >> 32);
        message[first / 32 + 1] |= (uint32_t)window;
        state = path >> count;
    }
    return false;
}

const code_kernel viterbi_kernel PER_ISA(viterbi_kernel) = {prepare, encode, decode};
