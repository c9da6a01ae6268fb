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

/* How many data symbols, up to `most`, an estimate from training can follow H over. May be 0. */
int link_trackable_symbols(const imlab_link *link, int most);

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

#endif
