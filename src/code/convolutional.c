#include "code/convolutional.h"

/* The variant says which outputs are sent, over one period of A1 B1 A2 B2 ... */
static bool design(link_modem *modem, imlab_error *error) {
    const char *sent = modem->code->variant;
    int period = (int)strlen(sent), room = modem->channel_bits, used = 0;
    puncturing *p = arena_take(modem->memory, sizeof *p + 2 * (size_t)room * sizeof(int), 1);
    if (!arena_check(modem->memory, error))
        return false;
    for (;; p->steps++) {
        const char *pair = sent + 2 * p->steps % period;
        if (used + (pair[0] == '1') + (pair[1] == '1') > room)
            break;
        for (int i = 0; i < 2; i++)
            p->sent_as[2 * p->steps + i] = pair[i] == '1' ? used++ : PUNCTURED;
    }
    size_t costs = modem->gives_extrinsic ? CODE_STATES * sizeof(float) : 0;
    modem->coding = (code_design){.message_bits = p->steps - CODE_MEMORY,
                                  .code_bits = used,
                                  .work_bytes = (size_t)p->steps * MAX(costs, sizeof(uint64_t)),
                                  .own = p};
    return true;
}

static void encode(const code_design *code, const uint8_t *message, uint8_t *codeword) {
    const puncturing *p = code->own;
    unsigned inputs = 0;
    for (int step = 0; step < p->steps; step++) {
        inputs = inputs << 1 | (step < code->message_bits ? message[step] : 0U);
        for (int i = 0; i < 2; i++)
            if (p->sent_as[2 * step + i] != PUNCTURED)
                codeword[p->sent_as[2 * step + i]] = (code_outputs(inputs) >> i) & 1;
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

static void read_pair(const puncturing *p, const double *llr, int step, double pair[2]) {
    for (int i = 0; i < 2; i++) {
        int position = p->sent_as[2 * step + i];
        pair[i] = position == PUNCTURED ? 0 : llr[position];
    }
}

/* A codeword begins and ends in state 0. */
static void start_at_zero(double *cost) {
    for (int state = 0; state < CODE_STATES; state++)
        cost[state] = state ? INFINITY : 0;
}

/* One step back from ahead[state], the cost to the end. Fills least[output][value] with the
 * cheapest whole path that has this value here. */
static void retreat(double *ahead, const float *behind, const double llr[2], double least[2][2]) {
    double earlier[CODE_STATES], price[] = {0, llr[0], llr[1], llr[0] + llr[1]};
    least[0][0] = least[0][1] = least[1][0] = least[1][1] = INFINITY;
    for (unsigned inputs = 0; inputs < 2 * CODE_STATES; inputs++) {
        int outputs = code_outputs(inputs);
        double on = price[outputs] + ahead[inputs % CODE_STATES];
        earlier[inputs / 2] = inputs % 2 ? MIN(on, earlier[inputs / 2]) : on;
        for (int i = 0; i < 2; i++)
            least[i][(outputs >> i) & 1] =
                MIN(least[i][(outputs >> i) & 1], behind[inputs / 2] + on);
    }
    COPY(ahead, earlier, CODE_STATES);
}

/* The max-log BCJR algorithm. behind[step][state] is the cost from the start, against state 0's. */
static void feed_back(const puncturing *p, const double *llr, float *behind, double *extrinsic) {
    double cost[CODE_STATES], pair[2], least[2][2];
    start_at_zero(cost);
    for (int step = 0; step < p->steps; step++) {
        for (int state = 0; state < CODE_STATES; state++)
            behind[step * CODE_STATES + state] = (float)(cost[state] - cost[0]);
        read_pair(p, llr, step, pair);
        advance_trellis(cost, pair);
    }
    start_at_zero(cost);
    for (int step = p->steps - 1; step >= 0; step--) {
        read_pair(p, llr, step, pair);
        retreat(cost, behind + step * CODE_STATES, pair, least);
        for (int i = 0; i < 2; i++)
            if (p->sent_as[2 * step + i] != PUNCTURED)
                extrinsic[p->sent_as[2 * step + i]] = least[i][1] - least[i][0] - pair[i];
    }
}

static bool decode(const code_design *code, const double *llr, void *work, uint8_t *message,
                   double *extrinsic) {
    const puncturing *p = code->own;
    uint64_t *survivors = work;
    double cost[CODE_STATES], pair[2];
    if (extrinsic)
        feed_back(p, llr, work, extrinsic);
    start_at_zero(cost);
    for (int step = 0; step < p->steps; step++) {
        read_pair(p, llr, step, pair);
        survivors[step] = advance_trellis(cost, pair);
    }
    uint64_t state = 0;
    for (int step = p->steps - 1; step >= 0; step--) {
        if (step < code->message_bits)
            message[step] = state & 1;
        state = (state | ((survivors[step] >> state) & 1) << CODE_MEMORY) >> 1;
    }
    return false;
}

#define CONVOLUTIONAL(sent_outputs)                                                  \
    .decoder = "the Viterbi algorithm", .variant = (sent_outputs), .design = design, \
    .encode = encode, .decode = decode

const code_kind conv_1_2_code = {
    .entry = {"conv-1/2", "the convolutional code of 802.11, with soft Viterbi decoding"},
    CONVOLUTIONAL("11"),
};

const code_kind conv_2_3_code = {
    .entry = {"conv-2/3", "the same, punctured to rate 2/3"},
    CONVOLUTIONAL("1110"),
};

const code_kind conv_3_4_code = {
    .entry = {"conv-3/4", "the same, punctured to rate 3/4"},
    CONVOLUTIONAL("111001"),
};
