/* How well a straight line between the opening and the closing training follows a moving H. Without
 * `with_doppler`, only the oscillator moves it. */
#ifndef RECEIVER_TRACKING_H
#define RECEIVER_TRACKING_H

#include "link/receiver.h"

/* E[H(s + symbols) H*(s)] */
double tracking_correlation(const link_receiver *receiver, bool with_doppler, int symbols);

/* The mean sum of the squared weights of the two trainings. */
double tracking_weight(const link_grid *grid);

/* The power of what the straight line misses, and of the part of that which is a multiple of the
 * line itself. Both are shares of the fading power. */
typedef struct {
    double whole, along_line;
} tracking;

tracking tracking_measure(const link_receiver *receiver, bool with_doppler);

#endif
