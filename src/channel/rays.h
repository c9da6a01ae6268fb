/* Draws whose paths have delays of their own, as a ray tracer gives them. */
#ifndef CHANNEL_RAYS_H
#define CHANNEL_RAYS_H

#include "link/link.h"

/* Replaces the link's paths by their responses on its nfft subcarriers. */
bool rays_to_responses(imlab_link *link, imlab_error *error);

#endif
