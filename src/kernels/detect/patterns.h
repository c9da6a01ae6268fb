/* From one antenna's evidence to its pattern and its bit LLRs, in lanes. */
#ifndef KERNELS_DETECT_PATTERNS_H
#define KERNELS_DETECT_PATTERNS_H

#include "kernels/detect/kernel.h"

/* One antenna's evidence on its subcarriers. */
typedef struct {
    vf *score;  /* [n]: chooses the pattern */
    vu *label;  /* [n]: the best symbol */
    vf *lambda; /* [n]: soft output's sum over all symbols */
    vf *odds;   /* [n][bit][2]: soft output's P(bit value | active) */
    vf *share;  /* working space: [k][n], or one value a symbol */
} evidence;

evidence evidence_prepare(const link_modem *modem, arena *memory) PER_ISA(evidence_prepare);

/* The pattern of score[n] alone, and the same with its index. */
wide best_pattern(const link_receiver *receiver, const vf *score) PER_ISA(best_pattern);
void choose_pattern(const link_receiver *receiver, const vf *score, choice *c)
    PER_ISA(choose_pattern);

/* From the scores and the labels. */
void choose_subblock(const link_receiver *receiver, const evidence *v, choice *c)
    PER_ISA(choose_subblock);

/* llr[p] from lambda and the odds, as scheme/parts/decide.c computes them. */
void soft_bits(const link_modem *modem, const evidence *v, vf *llr) PER_ISA(soft_bits);

/* The `fits` of a kernel whose soft output goes through soft_bits, which lists the patterns. */
static inline bool patterns_fit(const link_receiver *receiver, bool soft) {
    return !soft || !receiver->modem->mapping.combinatorial ||
           receiver->modem->mapping.count <= MAX_SOFT_PATTERNS;
}

/* Files a choice, and the bit LLRs of the evidence, as antenna t's in all lanes. */
INLINE void emit_antenna(const detector_setup *s, const evidence *v, int t, const choice *c,
                         batch *b) {
    emit_choice(s->receiver->modem, b->bits, t, ~(vi){0}, c);
    if (s->soft)
        soft_bits(s->receiver->modem, v, b->bit_llr + t * s->receiver->modem->p);
}

#endif
