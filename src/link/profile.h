/* Power delay profiles. */
#ifndef LINK_PROFILE_H
#define LINK_PROFILE_H

#include "base/common.h"

enum { MAX_PATHS = 1024 };

/* In the order of channel_names. The 3GPP profiles of fixed delays follow CHANNEL_3GPP, and those
 * that scale with a delay spread follow CHANNEL_TDL. */
enum {
    CHANNEL_RAYLEIGH,
    CHANNEL_IID,
    CHANNEL_AWGN,
    CHANNEL_EPA_PAPER,
    CHANNEL_3GPP,
    CHANNEL_TDL = CHANNEL_3GPP + 6
};

extern const char *const channel_names[];

typedef struct {
    int count;               /* 0 for a channel that is known only by its response */
    double delay[MAX_PATHS]; /* samples, not only whole ones */
    double power[MAX_PATHS]; /* these sum to 1 */
} delay_profile;

/* The paths that fade. */
void profile_standard(delay_profile *profile, int channel, int taps, double sample_rate,
                      double delay_spread);

/* The power of a profile's own line of sight over that of all those paths, or 0. */
double profile_rician_k(int channel);

/* Scales the powers to sum to 1, and rounds delays that miss a sample by rounding alone. */
void profile_normalise(delay_profile *profile);

/* A share of the power that is only rounding, also that of a file in single precision. */
#define NEGLIGIBLE_POWER 1e-12

/* The longest delay that has any power, in samples, rounded up: the shortest prefix that covers the
 * channel. */
double profile_span(const delay_profile *profile);

bool profile_is_sample_spaced(const delay_profile *profile);

#endif
