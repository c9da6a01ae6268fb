/* The link behind the public handle, and how one is built. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "link/receiver.h"

enum { MAX_LABEL = 200, MIN_SNR = -100, MAX_SNR = 300 };

/* Each part begins with its parameters, which setup/params.c describes. The rest is what they
 * resolve to, and the caller fills that where a parameter is CUSTOM. Parts point to those that they
 * depend on, and have copies of the sizes tx, rx and n. So a link must stay in its place. */
struct imlab_link {
    int tx, rx;
    link_grid grid;
    link_modem modem;
    link_propagation propagation;
    link_radio radio;
    link_receiver receiver;
    char label[MAX_LABEL + 1];
    uint64_t given; /* which parameters have been set, by their places in the table */
    arena memory;
};

/* A link with default parameters. Change them with param_set, then call link_finish. */
imlab_link *link_begin(imlab_error *error);
bool link_finish(imlab_link *link, imlab_error *error);

/* The frame's data symbols, unless the parameter is set. */
int link_default_symbols(const imlab_link *link);

/* The same for a link with training whose H stands still. */
static inline int link_symbols_at_rest(const imlab_link *link) {
    return 4 * link->grid.training;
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
    return link->modem.codebook.words
               ? (link->modem.codebook.index_mask >> (link->modem.p - 1 - bit)) & 1
               : bit < link->modem.p1;
}

static inline bool link_has_own_detector(const imlab_link *link) {
    return link->receiver.user.name != NULL;
}

/* The values of one subblock's y[n][r]. Its H has tx times as many. */
static inline int link_y_size(const imlab_link *link) {
    return link->modem.n * link->receiver.h_rows;
}

/* With patterns, an antenna's choice on a subcarrier is a label, or the constellation's size for
 * silence. */
static inline int choice_count(const imlab_link *link) {
    return link->modem.constellation.size + (link->modem.k < link->modem.n);
}

/* Whether several antennas send one word together. */
static inline bool link_is_joint(const imlab_link *link) {
    return link->modem.streams < link->tx;
}

static inline int link_word_antennas(const imlab_link *link) {
    return link->tx / link->modem.streams;
}

/* The values of a word x[antenna][n]. */
static inline int link_word_size(const imlab_link *link) {
    return link_word_antennas(link) * link->modem.n;
}

/* Other channels are known only by their response on the subcarriers. */
static inline bool link_has_taps(const imlab_link *link) {
    return link->propagation.profile.count > 0;
}

/* Whether the channel outlasts the prefix, so that OFDM symbols interfere. */
static inline bool link_prefix_is_short(const imlab_link *link) {
    return profile_span(&link->propagation.profile) > link->grid.cp;
}

/* A subcarrier's mean energy over all transmit antennas. */
static inline double link_total_power(const imlab_link *link) {
    return link->tx * link->modem.activity;
}

/* The transmit antennas that are not silent in every word. */
static inline int link_senders(const imlab_link *link) {
    int count = 0;
    for (int t = 0; t < link->tx; t++)
        count += link->modem.antenna_power[t] > 0;
    return count;
}

/* Whether the receiver's oscillator is off the carrier, or wanders. */
static inline bool link_has_oscillator(const imlab_link *link) {
    return link->radio.cfo != 0 || link->radio.phase_noise > 0;
}

/* Whether H changes from sample to sample, so that each OFDM symbol has its own. */
static inline bool link_moves(const imlab_link *link) {
    return link->propagation.doppler > 0 || link_has_oscillator(link);
}

static inline bool link_has_interference(const imlab_link *link) {
    return link_moves(link) || link_prefix_is_short(link);
}

/* Whether the receiver's H is the true one plus a drawn error, and that error's variance. */
static inline bool link_disturbs_csi(const imlab_link *link) {
    return link->receiver.csi_q > 0 || link->receiver.csi_error > 0;
}

static inline double link_csi_variance(const imlab_link *link, double n0) {
    return link->receiver.csi_q > 0 ? n0 / link->receiver.csi_q : link->receiver.csi_error;
}

static inline bool link_has_own_stage(const imlab_link *link) {
    return link->radio.own_stage[TX_SIDE].name || link->radio.own_stage[RX_SIDE].name;
}

static inline bool link_has_distortion(const imlab_link *link) {
    return link->radio.has_amplifier || link_has_own_stage(link);
}

/* Whether interference, distortion or an estimator's error comes on top of N0F. */
static inline bool link_has_extra_noise(const imlab_link *link) {
    return link_has_interference(link) || link_has_distortion(link) || link->grid.training ||
           link->receiver.csi_error > 0;
}

static inline const char *estimator_title(const imlab_link *link) {
    return link->receiver.estimator == ESTIMATOR_LS ? "LS" : "LMMSE";
}

static inline int link_frame_symbols(const imlab_link *link) {
    return link->grid.training + link->grid.symbols + link->grid.closing;
}

/* For one of the frame's OFDM symbols, from 0. The others are training. */
static inline bool link_is_data_symbol(const imlab_link *link, int symbol) {
    return symbol >= link->grid.training && symbol < link->grid.training + link->grid.symbols;
}

static inline double link_sample_rate(const imlab_link *link) {
    return link->grid.nfft * link->grid.spacing;
}

/* The samples of an OFDM symbol with its prefix, and of the whole frame. */
static inline int link_symbol_length(const imlab_link *link) {
    return link->grid.nfft + link->grid.cp;
}

static inline int link_frame_length(const imlab_link *link) {
    return link_frame_symbols(link) * link_symbol_length(link);
}

/* How far the fastest path's phase turns in one OFDM symbol. */
static inline double link_doppler_radians(const imlab_link *link) {
    return 2 * M_PI * link->propagation.doppler / link->grid.spacing *
           (link->grid.nfft + link->grid.cp) / link->grid.nfft;
}

static inline int link_first_used(const imlab_link *link) {
    return (link->grid.nfft - link->grid.used) / 2;
}

/* The subcarrier that is number k, from 0, among the used ones. */
static inline int link_used_subcarrier(const imlab_link *link, int k) {
    return link_first_used(link) + k + (link->grid.dc_null && 2 * k >= link->grid.used);
}

/* Where that subcarrier lies in a user's own responses, which cover nfft or only the used ones. */
static inline int link_place_in_responses(const imlab_link *link, int k) {
    return link->propagation.draws.length == link->grid.nfft ? link_used_subcarrier(link, k) : k;
}

/* The subcarrier that carries element n of subblock g, for g below G. */
static inline int link_subcarrier(const imlab_link *link, int g, int n) {
    return link_used_subcarrier(link, link->grid.interleave ? n * link->grid.groups + g
                                                            : g * link->modem.n + n);
}

/* Subcarriers run from the lowest frequency to the highest, in units of the spacing. */
static inline int link_frequency(const imlab_link *link, int subcarrier) {
    return subcarrier - link->grid.nfft / 2;
}

#endif
