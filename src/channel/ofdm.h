/* OFDM modulation of one symbol. Both directions preserve energy, times `scale` squared. */
#ifndef CHANNEL_OFDM_H
#define CHANNEL_OFDM_H

#include "base/fft.h"
#include "link/grid.h"

void ofdm_modulate(const link_grid *grid, fft *plan, const cplx *subcarriers, cplx *samples,
                   double scale);
void ofdm_demodulate(const link_grid *grid, fft *plan, const cplx *samples, cplx *subcarriers,
                     double scale);

/* body[nfft] to symbol[cp + nfft] */
void ofdm_add_prefix(const link_grid *grid, const cplx *body, cplx *symbol);

/* A symbol with its prefix, to `factor` times its rate and back. The way back drops all that lies
 * outside the nfft subcarriers. `fine` has factor times the points of `plan`. */
void ofdm_oversample(const link_grid *grid, fft *plan, fft *fine, int factor, const cplx *symbol,
                     cplx *out);
void ofdm_decimate(const link_grid *grid, fft *plan, fft *fine, int factor, const cplx *symbol,
                   cplx *out);

#endif
