/* What goes before each frame of a transmission: two OFDM symbols and a silence. This is a released
 * format, which docs/formats.md describes.
 *
 * The tones come in pairs, which the antennas take in turn. The first symbol has a known value on
 * the even tone of each pair, and so two equal halves (Schmidl and Cox, 1997). Its odd tones show
 * the noise. The second has the header on both tones, and the silence shows the receiver's DC. */
#ifndef RECORDING_PREAMBLE_H
#define RECORDING_PREAMBLE_H

#include "recording/header.h"

typedef struct {
    int size, prefix, silence; /* in the link's samples; the first is that of the FFT */
    int tx, each;              /* the antennas, and the pairs that each has: an odd number */
    int pairs;
    int lowest;       /* the first tone's frequency, in tones: an even number */
    double amplitude; /* of a tone of the first symbol */
    cplx *known;      /* [pair]: QPSK of unit energy */
    /* [4 pairs]: each real or imaginary part of the second symbol's tones is a chip. It carries a
     * bit of the header's codeword, under a sign that whitens it. */
    uint8_t *bit_of;
    int8_t *sign;
    header_code code;
} preamble;

bool preamble_prepare(preamble *p, const link_grid *grid, arena *memory, imlab_error *error);

static inline int preamble_symbol_length(const preamble *p) {
    return p->prefix + p->size;
}

static inline int preamble_length(const preamble *p) {
    return 2 * preamble_symbol_length(p) + p->silence;
}

/* The delays, in samples, that one antenna's tones tell apart. */
static inline double preamble_delay_range(const preamble *p) {
    return p->size / (2.0 * p->tx);
}

/* Where a pair's even tone is in a spectrum[size] that starts at the lowest frequency. */
static inline int preamble_tone(const preamble *p, int pair) {
    return p->size / 2 + p->lowest + 2 * pair;
}

static inline int preamble_chip(const preamble *p, const uint8_t *codeword, int chip) {
    return p->sign[chip] * (1 - 2 * codeword[p->bit_of[chip]]);
}

/* Fills spectra[symbol][size] for antenna t. */
void preamble_spectra(const preamble *p, frame_header header, int t, cplx *spectra);

#endif
