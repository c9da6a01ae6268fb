/* OFDM modulation of one symbol. Both directions preserve energy, times `scale` squared. */
#ifndef CHANNEL_OFDM_H
#define CHANNEL_OFDM_H

#include "base/fft.h"
#include "link/link.h"

void ofdm_modulate(const imlab_link *link, fft *plan, const cplx *subcarriers, cplx *samples,
                   double scale);
void ofdm_demodulate(const imlab_link *link, fft *plan, const cplx *samples, cplx *subcarriers,
                     double scale);

/* body[nfft] to symbol[cp + nfft] */
void ofdm_add_prefix(const imlab_link *link, const cplx *body, cplx *symbol);

/* A symbol with its prefix, to `factor` times its rate and back. The way back drops all that lies
 * outside the nfft subcarriers. `fine` has factor times the points of `plan`. */
void ofdm_oversample(const imlab_link *link, fft *plan, fft *fine, int factor, const cplx *symbol,
                     cplx *out);
void ofdm_decimate(const imlab_link *link, fft *plan, fft *fine, int factor, const cplx *symbol,
                   cplx *out);

#endif
