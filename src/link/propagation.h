/* The way from the transmit antennas to the receive antennas: paths, correlation and Doppler. */
#ifndef LINK_PROPAGATION_H
#define LINK_PROPAGATION_H

#include "base/arena.h"
#include "base/random.h"
#include "link/draws.h"
#include "link/grid.h"
#include "link/profile.h"

enum { DOPPLER_JAKES, DOPPLER_SHIFTS };

typedef struct link_propagation {
    int channel, taps, doppler_model;
    double rician_k, corr_tx, corr_rx, doppler, delay_spread;

    const link_grid *grid;
    int tx, rx;
    delay_profile profile;
    bool delays_in_seconds;
    channel_draws draws; /* all zero with a channel from a model */
    double direct_k;     /* rician_k, or that of the profile's own line of sight */
    arena *memory;       /* the link's */
} link_propagation;

/* Other channels are known only by their response on the subcarriers. */
static inline bool propagation_has_taps(const link_propagation *propagation) {
    return propagation->profile.count > 0;
}

/* Whether the channel outlasts the prefix, so that OFDM symbols interfere. */
static inline bool propagation_prefix_is_short(const link_propagation *propagation) {
    return profile_span(&propagation->profile) > propagation->grid->cp;
}

/* Whether each path has one Doppler shift, and not the whole spectrum. */
static inline bool propagation_has_shifts(const link_propagation *propagation) {
    return propagation->doppler > 0 && propagation->doppler_model == DOPPLER_SHIFTS;
}

/* How far the fastest path's phase turns in one OFDM symbol. */
static inline double propagation_doppler_radians(const link_propagation *propagation) {
    const link_grid *grid = propagation->grid;
    return 2 * M_PI * propagation->doppler / grid->spacing * (grid->nfft + grid->cp) / grid->nfft;
}

/* Where that subcarrier lies in a user's own responses, which cover nfft or only the used ones. */
static inline int propagation_place_in_responses(const link_propagation *propagation, int k) {
    return propagation->draws.length == propagation->grid->nfft
               ? grid_used_subcarrier(propagation->grid, k)
               : k;
}

#endif
