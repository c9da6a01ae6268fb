/* The receiver's oscillator, which turns all antennas' samples by 2 pi cfo t plus a Wiener walk.
 * Time and walk start at the frame's first sample. */
#ifndef CHANNEL_OSCILLATOR_H
#define CHANNEL_OSCILLATOR_H

#include "base/random.h"
#include "link/radio.h"

/* What the offset adds from sample to sample, in radians, and the variance that the walk adds. */
static inline double oscillator_drift(const link_radio *radio) {
    return 2 * M_PI * radio->cfo / grid_sample_rate(radio->grid);
}

static inline double oscillator_step_variance(const link_radio *radio) {
    return 2 * M_PI * radio->phase_noise / grid_sample_rate(radio->grid);
}

/* phase[sample] of the whole frame, in radians. */
void oscillator_draw(const link_radio *radio, frame_id frame, double *phase);

/* The real part of E[exp(j (phase(i + lag) - phase(i)))], for a carrier that is off by `shift` Hz
 * already. */
double oscillator_coherence(const link_radio *radio, double shift, double lag);

#endif
