/* The convolutional code of IEEE 802.11 (constraint length 7, generators 133 and 171 octal), with
 * its puncturing and a bit interleaver. A frame holds one codeword, ended by six zero bits. */
#ifndef CODE_CONVOLUTIONAL_H
#define CODE_CONVOLUTIONAL_H

#include "base/arena.h"
#include "base/common.h"

enum { CODE_NONE, CODE_1_2, CODE_2_3, CODE_3_4 };
enum { CODE_MEMORY = 6, CODE_STATES = 1 << CODE_MEMORY, MAX_CODED_BITS = 1 << 20, PUNCTURED = -1 };

extern const char *const code_names[];

typedef struct {
    int message_bits, channel_bits;
    int steps; /* of the trellis: message_bits + CODE_MEMORY */
    /* [steps][2]: where each output of the encoder is sent among the frame's bits, or PUNCTURED */
    const int *position;
} channel_code;

/* Fits the longest codeword into `channel_bits`. Any bits left over are sent as 0. */
bool code_design(channel_code *code, int rate, int channel_bits, arena *memory, imlab_error *error);

/* The two outputs, the first in bit 0, for the last seven inputs, the newest in bit 0.
 * In this bit order the generators read 155 and 117. */
static inline int code_outputs(unsigned inputs) {
    return __builtin_parity(inputs & 0155) | __builtin_parity(inputs & 0117) << 1;
}

/* The decoder and the achievable rate trust no bit beyond this LLR: odds of 5e8 to 1 are
 * as good as certain, and the fast engine need not weigh what is less likely. */
enum { LLR_LIMIT = 20 };

static inline double saturate_llr(double llr) {
    return fmax(-LLR_LIMIT, fmin(LLR_LIMIT, llr));
}

void code_encode(const channel_code *code, const uint8_t *message, uint8_t *bits);

/* Viterbi decoding of llr[channel_bits]. survivors[steps] is working space. */
void code_decode(const channel_code *code, const double *llr, uint64_t *survivors,
                 uint8_t *message);

#endif
