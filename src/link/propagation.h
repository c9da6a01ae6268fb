/* The way from the transmit antennas to the receive antennas: paths, correlation and Doppler. */
#ifndef LINK_PROPAGATION_H
#define LINK_PROPAGATION_H

#include "base/arena.h"
#include "link/draws.h"
#include "link/grid.h"
#include "link/profile.h"

enum { MAX_RX = 64 };

typedef struct link_propagation {
    int channel, taps;
    double rician_k, corr_tx, corr_rx, doppler, delay_spread;

    const link_grid *grid;
    int tx, rx;
    delay_profile profile;
    bool delays_in_seconds;
    channel_draws draws; /* all zero with a channel from a model */
    double direct_k;     /* rician_k, or that of the profile's own line of sight */
    arena *memory;       /* the link's */
} link_propagation;

#endif
