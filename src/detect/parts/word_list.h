/* k-best where all antennas send one word: the M-algorithm (Anderson and Mohan, 1984) on the word's
 * trellis. It keeps the receiver->list best indices, and then as many beginnings of words wherever
 * the trellis branches. So it tries only legal words, and needs no messages.
 *
 * A beginning costs -ln of the mass of all its words, as index_model.h estimates it. One that is
 * dropped still counts in the LLRs: for the bits that it has settled, and by their priors for the
 * others. If only whole words are dropped, the decision and the LLRs are those of ml. */
#ifndef DETECT_PARTS_WORD_LIST_H
#define DETECT_PARTS_WORD_LIST_H

#include "detect/detect.h"

/* Whether that is sure on this link. A built-in word branches last for its last label. */
static inline bool word_list_is_exact(const link_receiver *receiver) {
    const link_modem *modem = receiver->modem;
    return ldexp(1, modem->p - (modem->codebook.words ? 0 : modem->label_bits)) <= receiver->list;
}

typedef struct word_list word_list;

/* NULL if memory fails. */
word_list *word_list_open(const link_receiver *receiver, arena *memory);

/* A whole detector, with or without priors. */
bool word_list_detect(word_list *s, const imlab_subblock *in, cancel_flag cancel,
                      imlab_decision *out, imlab_error *error);

#endif
