/* The link behind the public handle, and how one is built. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "base/array.h"
#include "base/random.h"
#include "link/codebook.h"
#include "link/constellation.h"
#include "link/draws.h"
#include "link/mapping.h"
#include "link/profile.h"
#include "link/trellis.h"
#include <imlab/detector.h>

enum {
    MAX_TX = 16,
    MAX_RX = 64,
    MAX_NFFT = 65536,
    MAX_SYMBOLS = 64,
    MAX_LIST = 256,
    MAX_ITERATIONS = 32,
    MAX_LABEL = 200,
    MIN_SNR = -100,
    MAX_SNR = 300
};
enum { MAX_H_ROWS = 2 * MAX_RX, MAX_SUBBLOCK_BITS = 60 + MAX_N * MAX_LABEL_BITS };
enum { MAX_BLOCK_BITS = MAX_TX * MAX_SUBBLOCK_BITS };

/* The value of a choice that was given as data and not by name. */
enum { CUSTOM = -1 };

enum { LUT_AUTO, LUT_COMBINATORIAL };
enum { ILLEGAL_REPAIR, ILLEGAL_TRUNCATE };
enum { NOISE_TOTAL, NOISE_THERMAL };
enum { ESTIMATOR_PERFECT, ESTIMATOR_LS, ESTIMATOR_LMMSE };

/* The parts that come in kinds. The folders of these names describe them. */
typedef struct scheme_kind scheme_kind;
typedef struct detector_kind detector_kind;
typedef struct code_kind code_kind;

/* A code, fitted to a frame. */
typedef struct {
    int message_bits, code_bits;
    size_t work_bytes; /* that its decoder needs */
    const void *own;   /* whatever else it has worked out */
} code_design;

typedef struct detector detector;
typedef struct subblock_batch subblock_batch;

/* How often a user's bit LLRs have contradicted the bits beside them. All threads add to it. */
typedef struct {
    atomic_int words;
    atomic_int counted[MAX_SUBBLOCK_BITS], against[MAX_SUBBLOCK_BITS]; /* by the bit of a word */
} llr_tally;

/* A detector from outside the library, with one of the two functions. Whoever sets it keeps it
 * alive as long as the link. */
typedef struct {
    const char *name;
    bool (*detect)(void *context, const imlab_subblock *, imlab_decision *, imlab_error *);
    bool (*detect_batch)(void *context, const detector *, subblock_batch *, imlab_error *);
    void *context;
    bool single_threaded; /* it may run only on the thread that made it */
    llr_tally *tally;
} user_detector;

/* A user's stage on the sent or the received samples. It runs only on the thread that made it, and
 * whoever sets it keeps it alive as long as the link. */
typedef enum { TX_SIDE, RX_SIDE } link_side;

typedef struct {
    link_side side;
    frame_id frame;
    double n0;
    array samples; /* [antenna][i], which it changes in place */
} stage_call;

typedef struct {
    const char *name;
    bool (*run)(void *context, stage_call *, imlab_error *);
    void *context;
} user_stage;

struct imlab_link {
    /* The parameters, which params.c describes. */
    const scheme_kind *scheme;
    const detector_kind *detector;
    const code_kind *code; /* or NULL */
    int tx, rx, n, k, mod, lut, illegal, list, iterations;
    int nfft, used, cp, symbols, interleave, dc_null;
    int channel, taps, estimator, receiver_noise, tx_stage, rx_stage;
    double spacing, csi_q, csi_error, rician_k, corr_tx, corr_rx, doppler;
    double delay_spread, cfo, phase_noise, backoff;
    char label[MAX_LABEL + 1];
    uint64_t given; /* which of them have been set, by their places in the table */

    /* What they resolve to. The caller fills those whose parameter is CUSTOM. */
    constellation constellation;
    mapping mapping;
    codebook codebook; /* all zero with a built-in scheme */
    delay_profile profile;
    bool delays_in_seconds;
    channel_draws draws; /* all zero with a channel from a model */
    bool has_amplifier;
    double direct_k;         /* rician_k, or that of the profile's own line of sight */
    user_detector user;      /* all zero with a built-in detector */
    user_stage own_stage[2]; /* by side; all zero where there is none */
    /* With SCHEME_TRELLIS, or for priors: a word's trellis with a cell for each of its values, for
     * after a filter, and with one for each subcarrier, for ML. The second has no sections if it is
     * too large. */
    trellis by_value, by_subcarrier;
    const cplx *listed_words; /* [2^p][antenna][n], or NULL */
    code_design coding;
    const int *code_position; /* [code_bits]: where each is sent among the frame's bits */

    int streams;                  /* words in a subblock: one for each antenna, or one for all */
    int p1, p2, p;                /* a word's index bits, its symbol bits, and both */
    int label_bits;               /* the symbol bits come in labels of this size */
    int block_bits;               /* those of all words in a subblock */
    double activity;              /* mean energy of a subcarrier: the paper's sigma_x^2 = K/N */
    double antenna_power[MAX_TX]; /* the same by antenna, which a word for all may use unevenly */
    double pilot_energy[MAX_TX]; /* on a subcarrier of each antenna's training, as it is radiated */
    int groups;                  /* G: subblocks in one OFDM symbol */
    int slots;                   /* OFDM symbols that a subblock spans: 1 or 2 */
    int subblocks;               /* of one antenna, in the whole frame */
    int h_rows;                  /* rows of a subcarrier's H as the detector gets it: rx * slots */
    int training;                /* OFDM symbols before the data */
    int closing;                 /* training symbols after it, which a moving channel needs */
    int channel_bits;            /* in a frame, over all antennas */
    int message_bits;            /* the information among them */
    arena memory;
};

/* A link with default parameters. Change them with param_set, then call link_finish. */
imlab_link *link_begin(imlab_error *error);
bool link_finish(imlab_link *link, imlab_error *error);

/* The frame's data symbols, unless the parameter is set. */
int link_default_symbols(const imlab_link *link);

/* The same for a link with training whose H stands still. */
static inline int link_symbols_at_rest(const imlab_link *link) {
    return 4 * link->training;
}

/* Each adds to a hash the data of one part that users can bring. */
uint64_t link_hash_points(const imlab_link *link, uint64_t hash);
uint64_t link_hash_rows(const imlab_link *link, uint64_t hash);
uint64_t link_hash_words(const imlab_link *link, uint64_t hash);
uint64_t link_hash_paths(const imlab_link *link, uint64_t hash);

/* Es/N0 less Eb/N0, in dB. Es is the energy of all antennas on a used subcarrier, without prefix.
 */
double link_esn0_offset(const imlab_link *link);

/* Whether the link has the data that its frames need. */
bool link_check_whole(const imlab_link *link, imlab_error *error);

bool link_check_snr(double snr, imlab_error *error);

/* For a bit of a word, from 0. They come first, except in a codebook that says otherwise. */
static inline bool link_is_index_bit(const imlab_link *link, int bit) {
    return link->codebook.words ? (link->codebook.index_mask >> (link->p - 1 - bit)) & 1
                                : bit < link->p1;
}

static inline bool link_has_own_detector(const imlab_link *link) {
    return link->user.name != NULL;
}

/* The values of one subblock's y[n][r]. Its H has tx times as many. */
static inline int link_y_size(const imlab_link *link) {
    return link->n * link->h_rows;
}

/* With patterns, an antenna's choice on a subcarrier is a label, or the constellation's size for
 * silence. */
static inline int choice_count(const imlab_link *link) {
    return link->constellation.size + (link->k < link->n);
}

/* Whether several antennas send one word together. */
static inline bool link_is_joint(const imlab_link *link) {
    return link->streams < link->tx;
}

static inline int link_word_antennas(const imlab_link *link) {
    return link->tx / link->streams;
}

/* The values of a word x[antenna][n]. */
static inline int link_word_size(const imlab_link *link) {
    return link_word_antennas(link) * link->n;
}

/* Other channels are known only by their response on the subcarriers. */
static inline bool link_has_taps(const imlab_link *link) {
    return link->profile.count > 0;
}

/* Whether the channel outlasts the prefix, so that OFDM symbols interfere. */
static inline bool link_prefix_is_short(const imlab_link *link) {
    return profile_span(&link->profile) > link->cp;
}

/* A subcarrier's mean energy over all transmit antennas. */
static inline double link_total_power(const imlab_link *link) {
    return link->tx * link->activity;
}

/* The transmit antennas that are not silent in every word. */
static inline int link_senders(const imlab_link *link) {
    int count = 0;
    for (int t = 0; t < link->tx; t++)
        count += link->antenna_power[t] > 0;
    return count;
}

/* Whether the receiver's oscillator is off the carrier, or wanders. */
static inline bool link_has_oscillator(const imlab_link *link) {
    return link->cfo != 0 || link->phase_noise > 0;
}

/* Whether H changes from sample to sample, so that each OFDM symbol has its own. */
static inline bool link_moves(const imlab_link *link) {
    return link->doppler > 0 || link_has_oscillator(link);
}

static inline bool link_has_interference(const imlab_link *link) {
    return link_moves(link) || link_prefix_is_short(link);
}

/* Whether the receiver's H is the true one plus a drawn error, and that error's variance. */
static inline bool link_disturbs_csi(const imlab_link *link) {
    return link->csi_q > 0 || link->csi_error > 0;
}

static inline double link_csi_variance(const imlab_link *link, double n0) {
    return link->csi_q > 0 ? n0 / link->csi_q : link->csi_error;
}

static inline bool link_has_own_stage(const imlab_link *link) {
    return link->own_stage[TX_SIDE].name || link->own_stage[RX_SIDE].name;
}

static inline bool link_has_distortion(const imlab_link *link) {
    return link->has_amplifier || link_has_own_stage(link);
}

/* Whether interference, distortion or an estimator's error comes on top of N0F. */
static inline bool link_has_extra_noise(const imlab_link *link) {
    return link_has_interference(link) || link_has_distortion(link) || link->training ||
           link->csi_error > 0;
}

static inline const char *estimator_title(const imlab_link *link) {
    return link->estimator == ESTIMATOR_LS ? "LS" : "LMMSE";
}

static inline int link_frame_symbols(const imlab_link *link) {
    return link->training + link->symbols + link->closing;
}

/* For one of the frame's OFDM symbols, from 0. The others are training. */
static inline bool link_is_data_symbol(const imlab_link *link, int symbol) {
    return symbol >= link->training && symbol < link->training + link->symbols;
}

static inline double link_sample_rate(const imlab_link *link) {
    return link->nfft * link->spacing;
}

/* The samples of an OFDM symbol with its prefix, and of the whole frame. */
static inline int link_symbol_length(const imlab_link *link) {
    return link->nfft + link->cp;
}

static inline int link_frame_length(const imlab_link *link) {
    return link_frame_symbols(link) * link_symbol_length(link);
}

/* How far the fastest path's phase turns in one OFDM symbol. */
static inline double link_doppler_radians(const imlab_link *link) {
    return 2 * M_PI * link->doppler / link->spacing * (link->nfft + link->cp) / link->nfft;
}

static inline int link_first_used(const imlab_link *link) {
    return (link->nfft - link->used) / 2;
}

/* The subcarrier that is number k, from 0, among the used ones. */
static inline int link_used_subcarrier(const imlab_link *link, int k) {
    return link_first_used(link) + k + (link->dc_null && 2 * k >= link->used);
}

/* Where that subcarrier lies in a user's own responses, which cover nfft or only the used ones. */
static inline int link_place_in_responses(const imlab_link *link, int k) {
    return link->draws.length == link->nfft ? link_used_subcarrier(link, k) : k;
}

/* The subcarrier that carries element n of subblock g, for g below G. */
static inline int link_subcarrier(const imlab_link *link, int g, int n) {
    return link_used_subcarrier(link, link->interleave ? n * link->groups + g : g * link->n + n);
}

/* Subcarriers run from the lowest frequency to the highest, in units of the spacing. */
static inline int link_frequency(const imlab_link *link, int subcarrier) {
    return subcarrier - link->nfft / 2;
}

#endif
