/* A scheme turns bits into a block: what all antennas send on the N subcarriers of a subblock. */
#ifndef SCHEME_SCHEME_H
#define SCHEME_SCHEME_H

#include "base/registry.h"
#include "link/modem.h"

/* What a scheme is. Detectors, vector kernels and formulas say which of these they need. */
enum {
    /* Each antenna sends a pattern of modem->mapping and K points on it, as in parts/subblock.h.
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
    bool is_upper_bound, is_published;
} complexity;

enum { MAX_COMPLEXITIES = 32 };

struct scheme_kind {
    registry_entry entry;
    const char *title; /* in labels */
    /* What a row of its look-up table shows, unless that is the subblock as it is sent. */
    const char *row_shows;
    bool has_two_sets; /* the subcarriers off the pattern are not empty, but use other points */
    unsigned traits, takes;
    const char *default_mod;       /* where that is not BPSK */
    int tx;                        /* the number of antennas that it needs, or 0 for any */
    const repetition *second_slot; /* [tx], or NULL where a block takes one OFDM symbol */

    /* Checks its parameters, and sets modem->p1, p2, activity and whatever `map` needs. */
    bool (*resolve)(link_modem *modem, imlab_error *error);
    /* bits[stream][p] to x[t][n] */
    void (*map)(const link_modem *modem, const uint8_t *bits, cplx *x);
    /* Any x[t][n] to the bits of the nearest block. `work` is what `prepare`, if any, has made. */
    void (*demap)(const link_modem *modem, void *work, const cplx *x, uint8_t *bits);
    /* The likeliest legal subblock of one antenna. */
    void (*decide)(const link_modem *modem, void *work, const antenna_decision *d);
    void *(*prepare)(const link_modem *modem, arena *memory);
    /* Fills its column of the paper's Table IV. NULL where it has none. */
    void (*complexities)(const link_modem *modem, int rx, complexity rows[MAX_COMPLEXITIES]);

    /* A word's p bits, as a number, to its x[antenna][n]. */
    void (*word)(const link_modem *modem, uint64_t word, cplx *x);
    /* The symbol bits on which value number `entry` of the words with this one's index depends, as
     * a mask. NULL if that is all of them. */
    uint64_t (*labels_of)(const link_modem *modem, uint64_t word, int entry);
    /* Appends what a word's index means, such as "antenna 3". */
    void (*describe)(const link_modem *modem, uint64_t word, imlab_error *text);
};

extern const registry_entry *const scheme_registry[];

/* The kind of every codebook, which takes modem->codebook. It has no name. */
extern const scheme_kind users_scheme;

/* Whether it has any of these traits. */
static inline bool scheme_is(const link_modem *modem, unsigned traits) {
    return modem->scheme->traits & traits;
}

static inline bool scheme_streams_interfere(const link_modem *modem) {
    return modem->tx > 1 && !scheme_is(modem, SCHEME_ORTHOGONAL);
}

static inline bool scheme_takes(const link_modem *modem, unsigned parameter) {
    return modem->scheme->takes & parameter;
}

static inline const char *scheme_name(const link_modem *modem) {
    return modem->scheme->entry.name ? modem->scheme->entry.name : modem->scheme->title;
}

/* The scheme's `word`, from the link's list if it has one. */
static inline void scheme_word(const link_modem *modem, uint64_t word, cplx *x) {
    int size = modem_word_size(modem);
    if (modem->listed_words)
        COPY(x, modem->listed_words + (int)word * size, size);
    else
        modem->scheme->word(modem, word, x);
}

#endif
