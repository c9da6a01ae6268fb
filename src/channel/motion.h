/* How a path's gain, turned by the oscillator, correlates with itself over time. Scattered paths
 * follow J0 (Jakes, 1974), and a line of sight has one Doppler shift. Both have unit power. */
#ifndef CHANNEL_MOTION_H
#define CHANNEL_MOTION_H

#include "channel/fading.h"
#include "link/receiver.h"

/* E[g(s + symbols) g*(s)], where g(s) is the mean over the FFT window of symbol s. */
cplx motion_between_symbols(const link_receiver *receiver, fading_part part, int symbols);

/* E[g(symbol) g0*], where g0 is the gain at the frame's first sample. */
cplx motion_since_start(const link_receiver *receiver, fading_part part, int symbol);

/* A receiver that meets the same oscillator on a channel that stands still. It points into `room`.
 */
static inline link_receiver motion_of_oscillator(const link_receiver *receiver,
                                                 link_propagation *room) {
    link_receiver turning = *receiver;
    *room = *receiver->propagation;
    room->doppler = 0;
    turning.propagation = room;
    return turning;
}

#endif
