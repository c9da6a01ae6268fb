/* Power delay profiles. */
#ifndef LINK_PROFILE_H
#define LINK_PROFILE_H

#include "base/common.h"

enum { MAX_PATHS = 1024 };

/* The 3GPP profiles follow CHANNEL_3GPP, in the order of channel_names. */
enum { CHANNEL_RAYLEIGH, CHANNEL_IID, CHANNEL_AWGN, CHANNEL_EPA_PAPER, CHANNEL_3GPP };

extern const char *const channel_names[];

typedef struct {
    int count;               /* 0 for the iid channel, which has no impulse response */
    double delay[MAX_PATHS]; /* samples, not only whole ones */
    double power[MAX_PATHS]; /* these sum to 1 */
} delay_profile;

void profile_standard(delay_profile *profile, int channel, int taps, double sample_rate);

/* Scales the powers to sum to 1, and rounds delays that miss a sample by rounding alone. */
void profile_normalise(delay_profile *profile);

/* The longest delay in samples, rounded up: the shortest prefix that covers the channel. */
double profile_span(const delay_profile *profile);

bool profile_is_sample_spaced(const delay_profile *profile);

#endif
