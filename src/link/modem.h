/* From bits to words and back: the scheme, its constellation and tables, and the code. */
#ifndef LINK_MODEM_H
#define LINK_MODEM_H

#include "base/arena.h"
#include "base/array.h"
#include "link/codebook.h"
#include "link/constellation.h"
#include "link/grid.h"
#include "link/mapping.h"
#include "link/trellis.h"

enum { MAX_SUBBLOCK_BITS = 60 + MAX_N * MAX_LABEL_BITS };
enum { MAX_BLOCK_BITS = MAX_TX * MAX_SUBBLOCK_BITS };

/* The value of a choice that was given as data and not by name. */
enum { CUSTOM = -1 };

enum { LUT_AUTO, LUT_COMBINATORIAL };
enum { ILLEGAL_REPAIR, ILLEGAL_TRUNCATE };

typedef struct scheme_kind scheme_kind;
typedef struct code_kind code_kind;

/* A code, fitted to a frame. */
typedef struct {
    int message_bits, code_bits;
    size_t work_bytes; /* that its decoder needs */
    const void *own;   /* whatever else it has worked out */
} code_design;

typedef struct link_modem {
    const scheme_kind *scheme;
    const code_kind *code; /* or NULL */
    int n, k, mod, lut, illegal;

    constellation constellation;
    mapping mapping;
    codebook codebook; /* all zero with a built-in scheme */
    /* With SCHEME_TRELLIS, or for priors: a word's trellis with a cell for each of its values, for
     * after a filter, and with one for each subcarrier, for ML. The second has no sections if it is
     * too large. */
    trellis by_value, by_subcarrier;
    const cplx *listed_words; /* [2^p][antenna][n], or NULL */
    code_design coding;
    const int *code_position; /* [code_bits]: where each is sent among the frame's bits */
    bool gives_extrinsic;     /* its decoder's LLRs go back to the detector */

    int tx;
    int streams;                  /* words in a subblock: one for each antenna, or one for all */
    int p1, p2, p;                /* a word's index bits, its symbol bits, and both */
    int label_bits;               /* the symbol bits come in labels of this size */
    int block_bits;               /* those of all words in a subblock */
    int channel_bits;             /* in a frame, over all antennas */
    int message_bits;             /* the information among them */
    double activity;              /* mean energy of a subcarrier: the paper's sigma_x^2 = K/N */
    double antenna_power[MAX_TX]; /* the same by antenna, which a word for all may use unevenly */
    arena *memory;                /* the link's */
} link_modem;

/* For a bit of a word, from 0. They come first, except in a codebook that says otherwise. */
static inline bool modem_is_index_bit(const link_modem *modem, int bit) {
    return modem->codebook.words ? (modem->codebook.index_mask >> (modem->p - 1 - bit)) & 1
                                 : bit < modem->p1;
}

/* With patterns, an antenna's choice on a subcarrier is a label, or the constellation's size for
 * silence. */
static inline int choice_count(const link_modem *modem) {
    return modem->constellation.size + (modem->k < modem->n);
}

/* Whether several antennas send one word together. */
static inline bool modem_is_joint(const link_modem *modem) {
    return modem->streams < modem->tx;
}

static inline int modem_word_antennas(const link_modem *modem) {
    return modem->tx / modem->streams;
}

/* The values of a word x[antenna][n]. */
static inline int modem_word_size(const link_modem *modem) {
    return modem_word_antennas(modem) * modem->n;
}

/* A subcarrier's mean energy over all transmit antennas. */
static inline double modem_total_power(const link_modem *modem) {
    return modem->tx * modem->activity;
}

/* The transmit antennas that are not silent in every word. */
static inline int modem_senders(const link_modem *modem) {
    int count = 0;
    for (int t = 0; t < modem->tx; t++)
        count += modem->antenna_power[t] > 0;
    return count;
}

#endif
