/* What a moving channel and a short prefix add to y - Hx, on average over the used subcarriers.
 * Interference between subcarriers is the power that the mean over the FFT window misses (Russell
 * and Stuber, 1995; for the oscillator, Pollet, Van Bladel and Moeneclaey, 1995). */
#ifndef CHANNEL_INTERFERENCE_H
#define CHANNEL_INTERFERENCE_H

#include "base/fft.h"
#include "link/receiver.h"

typedef enum { USED_SUBCARRIERS, ALL_SUBCARRIERS } band_extent;

/* The power of H that Doppler and the oscillator move to other subcarriers of the band. */
double interference_between_subcarriers(const link_receiver *receiver, band_extent band);

/* The part of that which phase noise alone would move. */
double interference_of_phase_noise(const link_receiver *receiver, band_extent band);

/* The share of the received power that comes from the OFDM symbol before. As much is missing from
 * the symbol itself. */
double interference_between_symbols(const link_propagation *propagation);

/* The power of both at one receive antenna, in the units of N0F. */
double interference_power(const link_receiver *receiver);

/* What is left of that once an equalizer has done its work. */
double interference_left(const link_receiver *receiver);

/* The part of interference_power which comes through the H of its own subcarrier, so that combining
 * the receive antennas does not reduce it. `plan` has nfft points. */
double interference_through_h(const link_receiver *receiver, fft *plan, arena *scratch);

/* How many samples of the FFT window a path fills with the symbol before. */
static inline int interference_late_samples(const link_propagation *propagation, int path) {
    return MAX(0, (int)ceil(propagation->profile.delay[path]) - propagation->grid->cp);
}

#endif
