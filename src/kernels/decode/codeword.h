/* A coded frame's message, and its bits and LLRs as the batches take them. */
#ifndef KERNELS_DECODE_CODEWORD_H
#define KERNELS_DECODE_CODEWORD_H

#include "base/random.h"
#include "kernels/decode/kernel.h"
#include "link/receiver.h"

typedef struct {
    vu *sent;  /* [batch][t][p], for all batches of the frame, and a spare vector */
    vf *llr;   /* the same shape; the caller fills it */
    vf *prior; /* the same shape: for the next round, on a link that has several */
    int vectors;

    const link_modem *modem;
    vf *extrinsic; /* as `prior`, before it is limited */
    uint32_t *message, *decoded;
    const code_kernel *kernel;
    void *kernels_own;
} codeword;

codeword codeword_prepare(const link_receiver *receiver, arena *memory) PER_ISA(codeword_prepare);

/* Draws the message, and fills `sent`. */
void codeword_draw(const codeword *c, frame_id frame) PER_ISA(codeword_draw);

/* Decodes `llr`, and returns whether the code's checks hold. */
bool codeword_decode(const codeword *c, bool feeds_back) PER_ISA(codeword_decode);

/* Fills `prior` from a decoding that fed back, and returns whether any of them has changed. */
bool codeword_update_priors(const codeword *c) PER_ISA(codeword_update_priors);

/* How many decoded bits differ from the message. */
int codeword_errors(const codeword *c) PER_ISA(codeword_errors);

#endif
