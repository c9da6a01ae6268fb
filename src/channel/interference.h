/* What a moving channel and a short prefix add to y - Hx, on average over the used subcarriers.
 * Interference between subcarriers is the power that the mean over the FFT window misses (Russell
 * and Stuber, 1995; for the oscillator, Pollet, Van Bladel and Moeneclaey, 1995). */
#ifndef CHANNEL_INTERFERENCE_H
#define CHANNEL_INTERFERENCE_H

#include "base/fft.h"
#include "link/link.h"

typedef enum { USED_SUBCARRIERS, ALL_SUBCARRIERS } band_extent;

/* The power of H that Doppler and the oscillator move to other subcarriers of the band. */
double interference_between_subcarriers(const imlab_link *link, band_extent band);

/* The part of that which phase noise alone would move. */
double interference_of_phase_noise(const imlab_link *link, band_extent band);

/* The share of the received power that comes from the OFDM symbol before. As much is missing from
 * the symbol itself. */
double interference_between_symbols(const imlab_link *link);

/* The power of both at one receive antenna, in the units of N0F. */
double interference_power(const imlab_link *link);

/* The part of that which comes through the H of its own subcarrier, so that combining the receive
 * antennas does not reduce it. `plan` has nfft points. */
double interference_through_h(const imlab_link *link, fft *plan, arena *scratch);

/* How many samples of the FFT window a path fills with the symbol before. */
static inline int interference_late_samples(const imlab_link *link, int path) {
    return MAX(0, (int)ceil(link->propagation.profile.delay[path]) - link->grid.cp);
}

#endif
