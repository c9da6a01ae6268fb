/* The convolutional code of IEEE 802.11 (constraint length 7, generators 133 and 171 octal), with
 * its puncturing. The codeword is ended by six zero bits. This is what its vector form shares. It
 * is decoded by the algorithm of Viterbi (1967), and with rounds by the max-log form of that of
 * Bahl et al. (1974). */
#ifndef CODE_CONVOLUTIONAL_H
#define CODE_CONVOLUTIONAL_H

#include "code/code.h"

enum { CODE_MEMORY = 6, CODE_STATES = 1 << CODE_MEMORY, PUNCTURED = -1 };

/* What code_design.own points to. */
typedef struct {
    int steps;     /* of the trellis: message_bits + CODE_MEMORY */
    int sent_as[]; /* [steps][2]: each output's place in the codeword, or PUNCTURED */
} puncturing;

/* The two outputs, the first in bit 0, for the last seven inputs, the newest in bit 0.
 * In this bit order the generators read 155 and 117. */
static inline int code_outputs(unsigned inputs) {
    return __builtin_parity(inputs & 0155) | __builtin_parity(inputs & 0117) << 1;
}

#endif
