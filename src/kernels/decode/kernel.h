/* A code's vector form. Messages are in words, most significant bit first, with zeros after them.
 */
#ifndef KERNELS_DECODE_KERNEL_H
#define KERNELS_DECODE_KERNEL_H

#include "code/code.h"
#include "kernels/lanes/lanes.h"

typedef struct {
    /* Code bit i lies at place[i] in `sent` and `llr`. The place `spare` has the LLR 0, and may be
     * written. */
    void *(*open)(const link_modem *modem, const int *place, int spare, arena *memory);
    void (*encode)(void *own, const uint32_t *message, uint32_t *sent);
    /* `message` comes in as zero. The rest is as in code_kind, with `extrinsic` laid out as `llr`.
     * Beyond PRIOR_LIMIT only its sign need be right. */
    bool (*decode)(void *own, const float *llr, uint32_t *message, float *extrinsic);
} code_kernel;

/* Stands in for a code that has no vector form, by calling its scalar one. */
extern const code_kernel scalar_code_kernel PER_ISA(scalar_code_kernel);

/* A message's words, with room for drawing them four at a time and for a code's tail. */
static inline int message_words(const link_modem *modem) {
    return modem->message_bits / 32 + 8;
}

#endif
