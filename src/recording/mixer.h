/* Shifting samples in frequency. */
#ifndef RECORDING_MIXER_H
#define RECORDING_MIXER_H

#include "base/common.h"

/* Multiplies values[i][channel] by start exp(2 pi j turns i). */
void mix(cplx *values, int count, int channels, cplx start, double turns);

/* exp(2 pi j turns sample), also for a sample far into a file. */
static inline cplx carrier_at(double turns, int64_t sample) {
    return phasor((double)fmodl((long double)turns * (long double)sample, 1));
}

#endif
