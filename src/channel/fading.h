/* Drawing a frame's channel: path gains and the frequency response. Paths fade independently, with
 * the Doppler spectrum of Jakes (1974) or one shift each, and antennas correlate by the Kronecker
 * model (Kermoal et al., 2002). */
#ifndef CHANNEL_FADING_H
#define CHANNEL_FADING_H

#include "base/random.h"
#include "link/propagation.h"

/* With Doppler the gains are drawn at evenly spaced instants, this many to an OFDM symbol, and are
 * linear in between. 0 for a static channel. */
int fading_instants_per_symbol(const link_propagation *propagation);

/* Instants over the whole frame, both ends included. 1 for a static channel. */
int fading_instants(const link_propagation *propagation);

/* Where a sample of the frame lies, counted in instants. */
static inline double fading_instants_per_sample(const link_propagation *propagation) {
    return (double)fading_instants_per_symbol(propagation) /
           (propagation->grid->nfft + propagation->grid->cp);
}

/* The Doppler shift of the line of sight, as a share of the largest. TR 38.901 gives it for its
 * profiles, and that of rician_k has none. */
static inline double fading_direct_share(const link_propagation *propagation) {
    return propagation->doppler > 0 && propagation->direct_k > 0 && propagation->rician_k == 0 ? 0.7
                                                                                               : 0;
}

/* The spectral lines whose sum is a gain, and how far one of them turns from instant to instant.
 * The first is the fastest, and the line of sight counts as one more after the last. */
int fading_lines(const link_propagation *propagation);
double fading_line_turns(const link_propagation *propagation, int line);

/* With shifts there is one line, of which each path turns by this share in a frame. */
static inline double fading_shift_share(frame_id frame, int path) {
    return cos(2 * M_PI * random_uniform(random_words(frame, DRAW_SHIFTS, path, 0).word[0]));
}

static inline bool fading_is_correlated(const link_propagation *propagation) {
    return propagation->corr_tx > 0 || propagation->corr_rx > 0;
}

/* Gives independent values, `stride` apart over [r][t], the antennas' correlation. */
void fading_correlate(const link_propagation *propagation, cplx *gains, int stride);

/* Whether gains are more than independent normals scaled by the profile. */
bool fading_is_shaped(const link_propagation *propagation);

/* The mean of H[r][t], which is the same on every subcarrier, and on average over the antenna
 * pairs its power, the power around it, and both. */
double fading_mean(const link_propagation *propagation, int r, int t);
double fading_mean_power(const link_propagation *propagation);
double fading_scattered_power(const link_propagation *propagation);

static inline double fading_power(const link_propagation *propagation) {
    return fading_mean_power(propagation) + fading_scattered_power(propagation);
}

typedef enum { SCATTERED_PART, DIRECT_PART, FADING_PARTS } fading_part;

static inline double fading_part_power(const link_propagation *propagation, fading_part part) {
    return part == DIRECT_PART ? fading_mean_power(propagation)
                               : fading_scattered_power(propagation);
}

/* The share of a line of sight's power that lies outside the span of H's columns. */
static inline double fading_mean_missed(const link_propagation *propagation) {
    const double scattered = fading_scattered_power(propagation);
    return scattered / (propagation->tx * fading_mean_power(propagation) + scattered);
}

/* The path that carries the mean: the one that arrives first. */
int fading_direct_path(const link_propagation *propagation);

/* power[path], with the line of sight counted in. */
void fading_path_powers(const link_propagation *propagation, double *power);

/* taps[instant][r][t][path] */
void fading_draw_taps(const link_propagation *propagation, frame_id frame, cancel_flag cancel,
                      cplx *taps);

/* response[k][r][t] of a channel without taps */
void fading_draw_response(const link_propagation *propagation, frame_id frame, cancel_flag cancel,
                          cplx *response);

/* exp(-2 pi j f delay / nfft): what a path with unit gain does to a subcarrier. */
static inline cplx fading_steering(const link_propagation *propagation, int path, int subcarrier) {
    return phasor(-propagation->profile.delay[path] *
                  grid_frequency(propagation->grid, subcarrier) / propagation->grid->nfft);
}

/* What the line of sight does to used subcarrier k. */
static inline cplx fading_direct_response(const link_propagation *propagation, int k) {
    return propagation_has_taps(propagation)
               ? fading_steering(propagation, fading_direct_path(propagation),
                                 grid_used_subcarrier(propagation->grid, k))
               : 1;
}

#endif
