/* The statistics of a user's responses that no taps reproduce, measured on the set itself. */
#ifndef CHANNEL_RESPONSES_H
#define CHANNEL_RESPONSES_H

#include "channel/covariance.h"

/* Sets propagation->draws.statistics. */
bool responses_measure(link_propagation *propagation, imlab_error *error);

/* Their covariance across the band, as covariance_decompose gives that of a delay profile. */
bool responses_covariance(covariance *c, const link_propagation *propagation, cancel_flag cancel,
                          arena *memory, imlab_error *error);

#endif
