/* The channel's part of link_finish. */
#ifndef SETUP_CHANNEL_H
#define SETUP_CHANNEL_H

#include "link/link.h"

/* Fills the profile and what else follows from the channel's parameters, and checks them. */
bool channel_resolve(imlab_link *link, imlab_error *error);

#endif
