/* One OFDM symbol from samples y[n] whose carrier and clock are off:
 *
 *     X[k] = sum over n of (y[n] - dc) exp(-2 pi j (cfo (n - reference) + k (n - start) / (size
 * step)))
 *
 * With a clock that is off, those frequencies are no FFT's bins. The chirp z-transform (Rabiner,
 * Schafer and Rader, 1969) gives them, so the samples need no interpolation, which would spoil the
 * edges of a full band. */
#ifndef RECORDING_DEMODULATOR_H
#define RECORDING_DEMODULATOR_H

#include "base/fft.h"
#include "recording/baseband.h"

/* What the receiver's hardware has done to the samples. */
typedef struct {
    double step; /* samples to one of the link's */
    double cfo;  /* in turns a sample */
    cplx dc[MAX_CHANNELS];
} offsets;

/* Times are in samples of the baseband, and need not be whole. */
typedef struct {
    double start;     /* of the symbol behind its prefix, on a path without delay */
    double early;     /* how far into the prefix the FFT's window reaches, in the link's samples */
    double reference; /* when the carrier's phase is taken to be 0 */
} symbol_timing;

/* {0} is none. */
typedef struct {
    int size, factor;
    double step; /* which the chirps are for, or 0 while a plain FFT serves */
    int padded;
    fft *plain, *convolver;
    cplx *chirp;  /* exp(-j pi i^2 / (size step)) */
    cplx *kernel; /* [padded]: the transform of its conjugate */
} demodulator;

bool demodulator_open(demodulator *d, int size, int factor, arena *memory, imlab_error *error);
void demodulator_close(demodulator *d);

/* Fills out[channel][size], from the lowest frequency up, with the channels `stride` apart. It
 * keeps the energy of the link's samples. */
bool demodulate(demodulator *d, baseband *b, const offsets *off, symbol_timing when, cplx *out,
                int stride, imlab_error *error);

#endif
