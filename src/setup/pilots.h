#ifndef SETUP_PILOTS_H
#define SETUP_PILOTS_H

#include "link/link.h"

/* Lays out the grid, unless its pilots leave no room for an antenna or for a subblock. */
bool pilots_lay_out(link_grid *grid, arena *memory, imlab_error *error);

/* By the sampling theorem, pilots that are further apart than these cannot tell the channel's
 * echoes apart, or follow its motion. The period may be 0. */
int pilots_widest_spacing(const link_propagation *propagation);
int pilots_longest_period(const link_receiver *receiver);

#endif
