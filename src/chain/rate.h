/* The rate that a code could reach over a detector's bit LLRs. It is the generalised mutual
 * information of bit-interleaved coded modulation (Martinez et al., 2009). */
#ifndef CHAIN_RATE_H
#define CHAIN_RATE_H

#include "code/code.h"
#include "link/link.h"

/* The best scale is known only at the end, so the LLRs are kept by size: 16 bins to an octave, from
 * 2^-32 up. A float's top bits number its bin, and the rest place it inside. Taking each bin at its
 * mean moves the rate by less than 1e-4 a bit, and whole numbers add up alike in any order. */
enum { LLR_BINS = 128 * 16, LLR_BIN_SHIFT = 23 - 4, FIRST_LLR_BIN = (127 - 32) * 16 };

typedef struct {
    uint64_t count, places;
} llr_bin;

typedef struct {
    llr_bin bin[2][LLR_BINS]; /* for the bit that was sent, and against it */
} llr_histogram;

/* `support` is the LLR in favour of the bit that was sent. */
static inline void histogram_add(llr_histogram *h, float support) {
    uint32_t word = 0;
    memcpy(&word, &support, sizeof word);
    int number = (int)((word & INT32_MAX) >> LLR_BIN_SHIFT) - FIRST_LLR_BIN;
    llr_bin *bin = &h->bin[word >> 31][MAX(0, MIN(number, LLR_BINS - 1))];
    bin->count++;
    bin->places += word & ((1U << LLR_BIN_SHIFT) - 1);
}

/* Adds one thread's counts to those that all share, and clears them. */
void histogram_move(llr_histogram *shared, llr_histogram *own);

/* The least mean of log2(1 + exp(-s L)) over all scales s, with s L limited as the decoder's input
 * is. A bit on the channel carries 1 less this. NaN for an empty histogram. */
double histogram_least_loss(const llr_histogram *h);

/* Whether LLRs beyond LLR_LIMIT still say something. They do where the detector may be much too
 * sure of itself, so that the best scale brings them back inside. */
static inline bool rate_needs_whole_llrs(const link_receiver *receiver) {
    return receiver_has_own_detector(receiver) || receiver->csi_q > 0 ||
           (receiver->receiver_noise == NOISE_THERMAL && receiver_sees_extra_noise(receiver));
}

/* An LLR as the rate takes it. */
static inline float rate_limit_llr(const link_receiver *receiver, double llr) {
    return (float)(rate_needs_whole_llrs(receiver) ? fmax(-1e30, fmin(1e30, llr))
                                                   : saturate_llr(llr));
}

#endif
