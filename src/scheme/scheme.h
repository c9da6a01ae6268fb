/* A scheme turns bits into a block: what all antennas send on the N subcarriers of a subblock. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "base/registry.h"
#include "link/link.h"

/* What a scheme is. Detectors, vector kernels and formulas say which of these they need. */
enum {
    /* Each antenna sends a pattern of link->mapping and K points on it, as in parts/subblock.h.
     * Such a scheme has `decide`, and for detection with priors `word`. */
    SCHEME_PATTERNS = 1 << 0,
    /* Its words, whatever they are, make a trellis, as in parts/words.h. It has `word`. */
    SCHEME_TRELLIS = 1 << 1,
    /* The streams reach the receiver without interfering, so all detectors decide alike. */
    SCHEME_ORTHOGONAL = 1 << 2,
};

/* The parameters that a scheme can take. With k come lut and illegal. */
enum { TAKES_N = 1 << 0, TAKES_K = 1 << 1, TAKES_MOD = 1 << 2 };

/* In a second OFDM symbol, an antenna sends `sign` times the conjugate of one stream. */
typedef struct {
    int stream, sign;
} repetition;

/* How a subcarrier's symbols add up to the score that chooses the pattern. */
typedef enum { BEST_SYMBOL, ALL_SYMBOLS } score_rule;

/* What a detector knows of one antenna's subblock, and what the scheme makes of it. */
typedef struct {
    /* [n][m]: ln of how much likelier each symbol is than an empty subcarrier */
    const double *likelihood;
    score_rule rule;
    uint8_t *bits;   /* [p] */
    double *score;   /* [n] */
    double *bit_llr; /* [p], or NULL */
    cplx *x;         /* [n], or NULL */
} antenna_decision;

/* One detector's complex multiplications for a subcarrier. */
typedef struct {
    const char *detector;
    double count;
    bool is_upper_bound;
} complexity;

enum { MAX_COMPLEXITIES = 8 };

struct scheme_kind {
    registry_entry entry;
    const char *title; /* in labels */
    unsigned traits, takes;
    const char *default_mod;       /* where that is not BPSK */
    int tx;                        /* the number of antennas that it needs, or 0 for any */
    const repetition *second_slot; /* [tx], or NULL where a block takes one OFDM symbol */

    /* Checks its parameters, and sets link->p1, p2, activity and whatever `map` needs. */
    bool (*resolve)(imlab_link *link, imlab_error *error);
    /* bits[stream][p] to x[t][n] */
    void (*map)(const imlab_link *link, const uint8_t *bits, cplx *x);
    /* Any x[t][n] to the bits of the nearest block. `work` is what `prepare`, if any, has made. */
    void (*demap)(const imlab_link *link, void *work, const cplx *x, uint8_t *bits);
    /* The likeliest legal subblock of one antenna. */
    void (*decide)(const imlab_link *link, void *work, const antenna_decision *d);
    void *(*prepare)(const imlab_link *link, arena *memory);
    /* Fills its column of the paper's Table IV. NULL where it has none. */
    void (*complexities)(const imlab_link *link, complexity rows[MAX_COMPLEXITIES]);

    /* A word's p bits, as a number, to its x[antenna][n]. */
    void (*word)(const imlab_link *link, uint64_t word, cplx *x);
    /* The symbol bits on which value number `entry` of the words with this one's index depends, as
     * a mask. NULL if that is all of them. */
    uint64_t (*labels_of)(const imlab_link *link, uint64_t word, int entry);
    /* Appends what a word's index means, such as "antenna 3". */
    void (*describe)(const imlab_link *link, uint64_t word, imlab_error *text);
};

extern const registry_entry *const scheme_registry[];

/* The kind of every codebook, which takes link->codebook. It has no name. */
extern const scheme_kind users_scheme;

/* Whether it has any of these traits. */
static inline bool scheme_is(const imlab_link *link, unsigned traits) {
    return link->modem.scheme->traits & traits;
}

static inline bool scheme_streams_interfere(const imlab_link *link) {
    return link->tx > 1 && !scheme_is(link, SCHEME_ORTHOGONAL);
}

static inline bool scheme_takes(const imlab_link *link, unsigned parameter) {
    return link->modem.scheme->takes & parameter;
}

static inline const char *scheme_name(const imlab_link *link) {
    return link->modem.scheme->entry.name ? link->modem.scheme->entry.name
                                          : link->modem.scheme->title;
}

/* The scheme's `word`, from the link's list if it has one. */
static inline void scheme_word(const imlab_link *link, uint64_t word, cplx *x) {
    int size = link_word_size(link);
    if (link->modem.listed_words)
        COPY(x, link->modem.listed_words + (int)word * size, size);
    else
        link->modem.scheme->word(link, word, x);
}

#endif
