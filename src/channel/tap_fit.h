/* Finding the taps of which a user's responses are the transform. */
#ifndef CHANNEL_TAP_FIT_H
#define CHANNEL_TAP_FIT_H

#include "link/propagation.h"

/* If taps one sample apart from the delay 0 on give the link's responses exactly, the link gets
 * them in their place. Otherwise it stays as it is, which is no failure. */
bool tap_fit_responses(link_propagation *propagation, imlab_error *error);

#endif
