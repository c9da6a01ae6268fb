/* The convolutional code. The decoder's lanes are states of the trellis. It is the algorithm of
 * Viterbi (1967), as in code/convolutional.c. */
#include "code/convolutional.h"
#include "kernels/decode/kernel.h"

/* Each state carries its path's recent inputs in one word, which also names the state that the path
 * came from LEAP steps ago. Tracing back then reads one word a leap. */
enum { LEAP = 32 - CODE_MEMORY, STATE_VECTORS = CODE_STATES / LANES, HALF = STATE_VECTORS / 2 };

/* The values of a step's two outputs, and the steps after which the costs to the end are made small
 * again. Those are the same at any width, so that all round alike. */
enum { PAIRS = 4, RECENTRE = 16 };

typedef struct {
    int steps;
    int *slot;        /* [step][2]: the place of each encoder output in `sent` and `llr` */
    vu *paths;        /* [leap][state] */
    vf *behind;       /* [step][state]: the cost from the start, on a link with several rounds */
    vf sign[HALF][2]; /* [state][output]: 1 where a 0 coming in sends a 1, and otherwise -1 */
    float sign_into[CODE_STATES][2]; /* the same for the branch into a state from the lower one */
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
    for (unsigned state = 0; state < CODE_STATES; state++)
        for (int i = 0; i < 2; i++)
            v->sign_into[state][i] = (code_outputs(state) >> i) & 1 ? 1 : -1;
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

/* It keeps either the paths, or the costs before each step. */
INLINE void run_trellis(const viterbi *v, const float *llr, bool keeps_costs) {
    const int steps = v->steps, *slot = v->slot;
    vf sign[HALF][2], *behind = v->behind;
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
            if (keeps_costs) {
                UNROLL_LONG
                for (int i = 0; i < STATE_VECTORS; i++)
                    *behind++ = now.cost[i];
            }
            advance_trellis(&now, sign, llr[slot[0]], llr[slot[1]]);
        }
        for (int i = 0; !keeps_costs && i < STATE_VECTORS; i++)
            v->paths[first / LEAP * STATE_VECTORS + i] = now.path[i];
    }
}

/* As in code/convolutional.c, with the butterflies of advance_trellis. least[outputs] gets the
 * cheapest whole paths, without this step's own cost. The code is linear, so in each lane the true
 * outputs differ from those by the outputs of the lane's number. */
INLINE void retreat(const viterbi *v, vf *ahead, const vf *behind, float first_llr,
                    float second_llr, vf *least) {
    vf earlier[STATE_VECTORS], found[PAIRS];
    UNROLL
    for (int outputs = 0; outputs < PAIRS; outputs++)
        found[outputs] = splat(INFINITY);
    _Pragma("GCC unroll 8") for (int i = 0; i < HALF; i++) {
        const int outputs = code_outputs(2U * LANES * (unsigned)i), flipped = outputs ^ (PAIRS - 1);
        vf branch = fused(v->sign[i][0], splat(first_llr), v->sign[i][1] * second_llr);
        vf even = EVENS(ahead[2 * i], ahead[2 * i + 1]), odd = ODDS(ahead[2 * i], ahead[2 * i + 1]);
        earlier[i] = smaller(even + branch, odd - branch);
        earlier[HALF + i] = smaller(even - branch, odd + branch);
        found[outputs] = smaller(smaller(behind[i] + even, behind[HALF + i] + odd), found[outputs]);
        found[flipped] = smaller(smaller(behind[i] + odd, behind[HALF + i] + even), found[flipped]);
    }
    UNROLL_LONG
    for (int i = 0; i < STATE_VECTORS; i++)
        ahead[i] = earlier[i];
    UNROLL
    for (int outputs = 0; outputs < PAIRS; outputs++)
        least[outputs] = found[outputs];
}

/* From least[step][outputs] with states in the lanes, to least[0][outputs] with steps in them. Each
 * pass halves a step's lanes, and so does away with one bit of their number. */
INLINE void fold_states(vf least[LANES][PAIRS]) {
    UNROLL
    for (int bit = 0; bit < __builtin_ctz(LANES); bit++) {
        const int change = code_outputs(2U << bit);
        for (int i = 0; i < LANES >> (bit + 1); i++) {
            const vf *a = least[2 * i], *b = least[2 * i + 1];
            vf folded[PAIRS];
            UNROLL
            for (int k = 0; k < PAIRS; k++)
                folded[k] = smaller(EVENS(a[k], b[k]), ODDS(a[k ^ change], b[k ^ change]));
            UNROLL
            for (int k = 0; k < PAIRS; k++)
                least[i][k] = folded[k];
        }
    }
}

/* For `count` steps, one in each lane. A bit costs plus or minus its LLR here, so differences are
 * twice the LLRs. */
INLINE void write_extrinsic(const vf *least, const int *slot, int count, float llr[2][LANES],
                            float *extrinsic) {
    for (int i = 0; i < 2; i++) {
        const int own = 1 << i, other = 2 >> i;
        float found[LANES];
        const vf price = load_unaligned(llr[1 - i]);
        const vf zero = smaller(least[0] - price, least[other] + price);
        const vf one = smaller(least[own] - price, least[own | other] + price);
        store_unaligned(found, 0.5F * (one - zero));
        for (int step = 0; step < count; step++)
            extrinsic[slot[2 * step + i]] = found[step];
    }
}

/* How much more it costs to reach a state from the higher state before it than from the lower. */
INLINE float merge_margin(const viterbi *v, unsigned state, const vf *behind, float first_llr,
                          float second_llr) {
    const float *cost = (const float *)behind + state / 2, *sign = v->sign_into[state];
    const float branch = sign[0] * first_llr + sign[1] * second_llr;
    return (cost[CODE_STATES / 2] - branch) - (cost[0] + branch);
}

/* On the cheapest path, just as advance_trellis has chosen it. */
INLINE unsigned state_before(unsigned state, float margin) {
    return state / 2 + CODE_STATES / 2 * (unsigned)(margin < 0);
}

/* Traces the message back for as long as no other path comes near it, and returns whether that is
 * to the start. Each rival merges with it somewhere, and costs at least the margin there more. So
 * all extrinsic LLRs then pass PRIOR_LIMIT, and only their signs matter. */
static bool feed_back_if_sure(const viterbi *v, const float *llr, uint32_t *message,
                              float *extrinsic) {
    const float least_margin = 2 * (PRIOR_LIMIT + LLR_LIMIT + 1);
    unsigned state = 0;
    for (int step = v->steps - 1; step >= 0; step--) {
        const int *slot = v->slot + 2 * step;
        const float margin =
            merge_margin(v, state, v->behind + step * STATE_VECTORS, llr[slot[0]], llr[slot[1]]);
        if (!(fabsf(margin) > least_margin))
            return false;
        const float sure =
            copysignf(PRIOR_LIMIT, -margin); /* the higher state flips both outputs */
        for (int i = 0; i < 2; i++)
            extrinsic[slot[i]] = sure * v->sign_into[state][i];
        message[step / 32] |= (state & 1) << (31 - step % 32);
        state = state_before(state, margin);
    }
    return true;
}

/* It also traces the message back, which costs little beside the vectors' work. */
static void feed_back(const viterbi *v, const float *llr, uint32_t *message, float *extrinsic) {
    vf ahead[STATE_VECTORS], least[LANES][PAIRS] = {0};
    float pair[2][LANES] = {0};
    unsigned state = 0;
    start_at_zero(ahead);
    for (int first = (v->steps - 1) / LANES * LANES; first >= 0; first -= LANES) {
        const int *slot = v->slot + 2 * first, count = MIN(LANES, v->steps - first);
        uint32_t inputs = 0;
        for (int step = count - 1; step >= 0; step--) {
            const vf *behind = v->behind + (first + step) * STATE_VECTORS;
            const float first_llr = pair[0][step] = llr[slot[2 * step]];
            const float second_llr = pair[1][step] = llr[slot[2 * step + 1]];
            retreat(v, ahead, behind, first_llr, second_llr, least[step]);
            inputs = inputs >> 1 | state << 31;
            state = state_before(state, merge_margin(v, state, behind, first_llr, second_llr));
        }
        message[first / 32] |= inputs >> first % 32;
        fold_states(least);
        write_extrinsic(least[0], slot, count, pair, extrinsic);
        const float origin = first % RECENTRE == 0 ? ahead[0][0] : 0;
        UNROLL_LONG
        for (int i = 0; i < STATE_VECTORS; i++)
            ahead[i] -= origin;
    }
}

static void trace_paths(const viterbi *v, uint32_t *message) {
    const uint32_t *paths = (const uint32_t *)v->paths;
    uint32_t state = 0;
    for (int leap = (v->steps - 1) / LEAP; leap >= 0; leap--) {
        int first = leap * LEAP, count = MIN(LEAP, v->steps - first);
        uint32_t path = paths[leap * CODE_STATES + (int)state];
        uint64_t window = (uint64_t)path << (64 - count) >> (first % 32);
        message[first / 32] |= (uint32_t)(window >> 32);
        message[first / 32 + 1] |= (uint32_t)window;
        state = path >> count;
    }
}

static bool decode(void *own, const float *llr, uint32_t *message, float *extrinsic) {
    const viterbi *v = own;
    if (extrinsic) {
        run_trellis(v, llr, true);
        if (!feed_back_if_sure(v, llr, message, extrinsic))
            feed_back(v, llr, message, extrinsic);
    } else {
        run_trellis(v, llr, false);
        trace_paths(v, message);
    }
    return false;
}

const code_kernel viterbi_kernel PER_ISA(viterbi_kernel) = {prepare, encode, decode};
