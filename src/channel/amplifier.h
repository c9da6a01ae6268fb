/* An amplifier that is linear up to a limit, and there clips the magnitude and keeps the phase.
 * That is the soft limiter, taken apart by the theorem of Bussgang (1952).
 *
 * By Bussgang's theorem, a Gaussian signal s comes out as g s plus distortion that is uncorrelated
 * with s. The amplifier's own gain is 1 / g, so that H stays as it is. */
#ifndef CHANNEL_AMPLIFIER_H
#define CHANNEL_AMPLIFIER_H

#include "link/radio.h"

/* Peaks lie between the samples, and most of the distortion's spectrum within this many bands. */
enum { AMPLIFIER_OVERSAMPLING = 4 };

/* The limit over the rms of the input. */
static inline double amplifier_limit(const link_radio *radio) {
    return pow(10, radio->backoff / 20);
}

/* The mean energy on a used subcarrier that antenna t's amplifier is built for: that of its data
 * and pilots. An antenna that only trains has an amplifier like the strongest. */
double amplifier_rating(const link_radio *radio, int t);

/* Sets radio->pilot_energy, to the power that all antennas share during the data. Training gets no
 * more than its amplifier gives without clipping the chirp. */
bool amplifier_fit_pilots(link_radio *radio, imlab_error *error);

/* Sets radio->measured, from fixed random frames. The three below then return those figures. */
bool amplifier_measure(link_radio *radio, imlab_error *error);

/* Bussgang's g, which is 1 without an amplifier. */
double amplifier_gain(const link_radio *radio);

/* The power that goes out over the power that comes in, and the part of it that is distortion on
 * the used subcarriers. 1 and 0 for a link without an amplifier. */
double amplifier_power(const link_radio *radio);
double amplifier_distortion(const link_radio *radio);

/* Whether the figures above hold: the samples are sums of many subcarriers, whose values have no
 * mean. */
bool amplifier_gets_gaussian_samples(const link_radio *radio);

#endif
