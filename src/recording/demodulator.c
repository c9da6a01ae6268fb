#include "recording/demodulator.h"

#include "recording/mixer.h"
#include <stdlib.h>

/* A drift of so many samples within a symbol leaves interference 56 dB down at the band's edge. */
static const double negligible_drift = 0.003;

/* With some room for a slow clock. */
static int longest_window(const demodulator *d) {
    return d->factor * d->size + d->factor * d->size / 64;
}

bool demodulator_open(demodulator *d, int size, int factor, arena *memory, imlab_error *error) {
    *d = (demodulator){size, factor};
    d->padded = fft_quick_size(longest_window(d) + size - 1);
    d->chirp = TAKE(memory, cplx, longest_window(d) + size);
    d->kernel = TAKE(memory, cplx, d->padded);
    d->plain = arena_check(memory, error) ? fft_open(factor * size, error) : NULL;
    d->convolver = d->plain ? fft_open(d->padded, error) : NULL;
    return d->convolver != NULL;
}

void demodulator_close(demodulator *d) {
    fft_close(d->plain);
    fft_close(d->convolver);
    *d = (demodulator){0};
}

static bool are_alike(const demodulator *d, double step, double other) {
    return fabs(step / other - 1) * d->size < negligible_drift;
}

/* k n = (k^2 + n^2 - (k - n)^2) / 2 turns the sum into a convolution. The chirps are made for a
 * rounded step, so that a symbol's values do not depend on the symbols before it. */
static void follow_clock(demodulator *d, double step) {
    const double grain = d->factor * negligible_drift / d->size;
    step = are_alike(d, step, d->factor) ? 0 : grain * round(step / grain);
    if (step == d->step)
        return;
    d->step = step;
    if (step == 0)
        return;
    cplx *buffer = fft_buffer(d->convolver);
    for (int i = 0; i < longest_window(d) + d->size; i++)
        d->chirp[i] = phasor(-0.5 * i * i / (d->size * step));
    ZERO(buffer, d->padded);
    for (int lag = 1 - longest_window(d); lag < d->size; lag++)
        buffer[(lag + d->padded) % d->padded] = conj(d->chirp[abs(lag - d->size / 2)]) / d->padded;
    fft_forward(d->convolver);
    COPY(d->kernel, buffer, d->padded);
}

/* From the window in the plan's buffer to out[size]. */
static void transform(const demodulator *d, int length, cplx *out) {
    const int half = d->size / 2;
    cplx *buffer = fft_buffer(d->step == 0 ? d->plain : d->convolver);
    if (d->step == 0) {
        fft_forward(d->plain);
        COPY(out, buffer + length - half, half);
        COPY(out + half, buffer, d->size - half);
        return;
    }
    for (int n = 0; n < length; n++)
        buffer[n] *= d->chirp[n];
    ZERO(buffer + length, d->padded - length);
    fft_forward(d->convolver);
    for (int i = 0; i < d->padded; i++)
        buffer[i] *= d->kernel[i];
    fft_backward(d->convolver);
    for (int k = 0; k < d->size; k++)
        out[k] = buffer[k] * d->chirp[abs(k - half)];
}

bool demodulate(demodulator *d, baseband *b, const offsets *off, symbol_timing when, cplx *out,
                int stride, imlab_error *error) {
    follow_clock(d, off->step);
    const int length =
        d->step == 0 ? d->factor * d->size : MIN(longest_window(d), (int)round(d->size * d->step));
    const double first = round(when.start - when.early * off->step);
    const double turn = (when.start - first) / (d->size * off->step); /* from one k to the next */
    const cplx *samples = baseband_stretch(b, (int64_t)first, length, error);
    cplx *window = fft_buffer(d->step == 0 ? d->plain : d->convolver);
    const cplx carrier = phasor(-off->cfo * (first - when.reference));
    const int lowest = -(d->size / 2);
    for (int channel = 0; samples && channel < b->channels; channel++, out += stride) {
        for (int n = 0; n < length; n++)
            window[n] = samples[n * b->channels + channel] - off->dc[channel];
        mix(window, length, 1, carrier, -off->cfo);
        transform(d, length, out);
        mix(out, d->size, 1, sqrt(d->size) / length * phasor(turn * lowest), turn);
    }
    return samples != NULL;
}
