/* Unscaled Fourier transforms of one signal in each lane, in place.
 *
 * FFTW does not use the lanes of such data, so sizes with small prime factors have their own steps.
 * Those leave the samples in digit-reversed order, which makes no difference to a gain that is
 * stored so. */
#ifndef KERNELS_EQUALIZE_FFT_H
#define KERNELS_EQUALIZE_FFT_H

#include "base/arena.h"
#include "base/fft.h"
#include "kernels/lanes/doubles.h"

typedef struct {
    int size;
    cplx *twiddle;      /* [size]: exp(2 pi j i / size) */
    parallel_fft *plan; /* for the other sizes */
} fft_lanes;

/* Close it after a failure too. */
bool fft_lanes_open(fft_lanes *f, int size, arena *memory, imlab_error *error)
    PER_ISA(fft_lanes_open);

static inline void fft_lanes_close(const fft_lanes *f) {
    parallel_fft_close(f->plan);
}

/* The sample that lies in this place. */
int fft_lanes_sample(const fft_lanes *f, int place) PER_ISA(fft_lanes_sample);

void fft_lanes_to_time(const fft_lanes *f, vz *x) PER_ISA(fft_lanes_to_time);
void fft_lanes_to_frequency(const fft_lanes *f, vz *x) PER_ISA(fft_lanes_to_frequency);

#endif
