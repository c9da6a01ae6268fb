/* A code turns a frame's message into its code bits. The bit interleaver is not the code's. */
#ifndef CODE_CODE_H
#define CODE_CODE_H

#include "base/registry.h"
#include "link/modem.h"

struct code_kind {
    registry_entry entry;
    const char *decoder; /* such as "the Viterbi algorithm" */
    bool has_checks;     /* its decoder can tell that it has found a codeword */
    const void *variant; /* what tells the members of a family apart */

    /* Fits the longest codeword into modem->channel_bits, and fills modem->coding. */
    bool (*design)(link_modem *modem, imlab_error *error);
    /* Appends a sentence on that design. May be NULL. */
    void (*describe)(const code_design *code, imlab_error *text);
    /* message[message_bits] to codeword[code_bits] */
    void (*encode)(const code_design *code, const uint8_t *message, uint8_t *codeword);
    /* llr[code_bits], each ln P(0)/P(1) within LLR_LIMIT, to the message. Returns whether its
     * checks hold. Unless it is NULL, extrinsic[code_bits] gets what the other bits say of each. */
    bool (*decode)(const code_design *code, const double *llr, void *work, uint8_t *message,
                   double *extrinsic);
};

/* Its first entry, "none", is no code_kind. An uncoded link has NULL in its place. */
extern const registry_entry *const code_registry[];

/* Designs the link's code and its interleaver. */
bool code_resolve(link_modem *modem, imlab_error *error);

/* One thread's working space for the two functions below. */
typedef struct {
    uint8_t *codeword;
    double *llr, *extrinsic;
    void *decoders;
} code_work;

code_work code_prepare(const link_modem *modem, arena *memory);

/* The message to the frame's bits[channel_bits], interleaved. Any bits left over are 0. */
void code_encode(const link_modem *modem, const code_work *work, const uint8_t *message,
                 uint8_t *bits);

/* The LLRs of those bits to the message. Returns whether the code's checks hold. On a link with
 * several rounds, prior[channel_bits] may ask for the next round's priors. */
bool code_decode(const link_modem *modem, const code_work *work, const double *llr,
                 uint8_t *message, double *prior);

/* Decoders and the achievable rate trust no bit beyond this LLR: odds of 5e8 to 1 are
 * as good as certain, and the fast engine need not weigh what is less likely. */
enum { LLR_LIMIT = 20 };

/* A prior is no surer than this, which leaves single precision room for an extrinsic LLR on top. */
enum { PRIOR_LIMIT = 12 };

static inline double saturate_prior(double llr) {
    return fmax(-PRIOR_LIMIT, fmin(PRIOR_LIMIT, llr));
}

static inline double saturate_llr(double llr) {
    return fmax(-LLR_LIMIT, fmin(LLR_LIMIT, llr));
}

#endif
