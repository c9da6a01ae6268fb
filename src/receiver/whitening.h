/* Making the noise white where some of it comes through H.
 *
 * Distortion d that is added before the channel gives y = H (x + d) + w, whose noise has the
 * covariance K = white I + H D H^H. Combining the receive antennas reduces the first term alone.
 * Detectors assume white noise, so they get W y and W H, with W K W^H = n0 I. */
#ifndef RECEIVER_WHITENING_H
#define RECEIVER_WHITENING_H

#include "link/receiver.h"

typedef struct {
    /* Of y and H: 0 where it does not apply, rx for each slot alone, or h_rows for both together.
     */
    int rows;
    double gain;           /* sqrt(n0 / white) */
    double weight[MAX_TX]; /* D's diagonal over white */
} whitening;

/* Mean powers at a receive antenna. */
typedef struct {
    double n0;        /* all the noise */
    double through_h; /* the part of that which comes through H */
    /* The part of that which the transmitter makes. A second slot has the first one's envelope
     * backwards, and so repeats it. */
    double of_transmitter;
    double h_power; /* of an entry of H */
} noise_budget;

whitening whitening_design(const link_receiver *receiver, noise_budget noise);

/* On one subcarrier's y[r] and h[r][t], in place. */
void whitening_apply(const link_receiver *receiver, const whitening *w, cplx *y, cplx *h);

#endif
