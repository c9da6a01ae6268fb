/* The channel in lanes: H summed straight from its few paths, then y = Hx + w. It needs a
 * full grid without training. */
#ifndef KERNELS_AIR_CHANNEL_H
#define KERNELS_AIR_CHANNEL_H

#include "base/random.h"
#include "kernels/lanes/lanes.h"
#include "kernels/shared.h"

typedef struct channel_lanes channel_lanes;

/* It reads x[n][t], and writes y[n][r], with room for one more, and h[n][r][t] as the receiver has
 * them. NULL if memory fails. */
channel_lanes *channel_open(const imlab_link *link, const vc *x, vc *y, vc *h, arena *memory)
    PER_ISA(channel_open);

/* Draws the frame's paths. Returns the noise variance that the detector is told.
 * `shared` may be NULL. */
double channel_start_frame(channel_lanes *c, frame_id frame, double n0, shared_normals *shared)
    PER_ISA(channel_start_frame);

/* Sends one batch of an OFDM symbol. */
void channel_cross(channel_lanes *c, int symbol, int batch) PER_ISA(channel_cross);

/* Of the receiver's H, once the whole frame is sent. */
double channel_mse(const channel_lanes *c) PER_ISA(channel_mse);

#endif
