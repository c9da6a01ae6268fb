/* What one preamble shows: the channel, the noise, its own time and carrier, and its header. */
#ifndef RECORDING_SOUNDER_H
#define RECORDING_SOUNDER_H

#include "recording/demodulator.h"
#include "recording/preamble.h"

/* It has the values of the preamble in hand. {0} is none. */
typedef struct {
    const preamble *preamble;
    baseband *baseband;
    int rx;
    demodulator demodulator;
    fft *to_delays;
    int delays;  /* on a grid that is four times as fine as the band resolves, at least */
    cplx *cycle; /* [delays]: exp(2 pi j delay / delays) */

    symbol_timing when;
    cplx *spectrum; /* [r][size] of the last symbol */
    cplx *response; /* [r][pair]: H by least squares */
    /* The mean power of H, and that of the noise in one such estimate. */
    double signal, noise;
    cplx *impulse;   /* [r][t][delay], around a circle */
    double *profile; /* [delay]: its power, summed over the antenna pairs */
    cplx *chips;     /* [2 pairs]: the second symbol's tones times the conjugate of H */
} sounder;

bool sounder_open(sounder *s, const preamble *p, baseband *b, arena *memory, imlab_error *error);
void sounder_close(sounder *s);

/* The link's samples from one point of that grid to the next. */
static inline double sounder_grain(const sounder *s) {
    return preamble_delay_range(s->preamble) / s->delays;
}

/* Reads the first symbol as if it started at this time. That fills up to `noise`. */
bool sounder_read_known(sounder *s, const offsets *off, double start, imlab_error *error);

/* Then this finds by how many tones the spectrum is shifted, an even number up to `most`, from the
 * products of neighbouring tones. Returns how well they match, which noise keeps near 1. */
double sounder_find_shift(sounder *s, int most, int *shift);

/* Or this fills `impulse` and `profile`, and returns the middle of the delays, in the link's
 * samples. */
double sounder_find_delays(sounder *s);

/* And this reads the second symbol, and fills `chips`. */
bool sounder_read_chips(sounder *s, const offsets *off, imlab_error *error);

typedef enum { HEADER_ABSENT, HEADER_AS_EXPECTED, HEADER_DECODED } header_finding;

/* What the chips say. One that is too weak to decode can still match an expected one. */
header_finding sounder_find_header(const sounder *s, const frame_header *expected, frame_header *h);

/* How much of both symbols lies in their windows, in units that serve only to compare two times. */
double sounder_strength(const sounder *s, frame_header h);

/* What is left of the carrier offset, in turns a sample, by the turn from one symbol to the other.
 */
typedef struct {
    double value, variance;
} estimate;

estimate sounder_find_cfo(const sounder *s, const offsets *off, frame_header h);

/* Adds up the silence, in each channel. Returns how many samples that has, or 0 on failure. */
int sounder_add_dc(const sounder *s, const offsets *off, cplx *sum, imlab_error *error);

#endif
