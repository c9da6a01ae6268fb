/* Draws whose paths have delays of their own, as a ray tracer gives them. */
#ifndef CHANNEL_RAYS_H
#define CHANNEL_RAYS_H

#include "link/propagation.h"

/* Replaces the link's paths by their responses on its nfft subcarriers. */
bool rays_to_responses(link_propagation *propagation, imlab_error *error);

#endif
