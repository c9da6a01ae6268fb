#include "channel/ofdm.h"

/* An FFT of `factor` times nfft points keeps negative frequencies at its upper end. */
static int fine_bin_of(const link_grid *grid, int factor, int subcarrier) {
    int frequency = grid_frequency(grid, subcarrier);
    return frequency < 0 ? frequency + factor * grid->nfft : frequency;
}

static int bin_of(const link_grid *grid, int subcarrier) {
    return fine_bin_of(grid, 1, subcarrier);
}

static void copy_scaled(cplx *restrict to, const cplx *from, int count, double scale) {
    for (int i = 0; i < count; i++)
        to[i] = scale * from[i];
}

void ofdm_modulate(const link_grid *grid, fft *plan, const cplx *subcarriers, cplx *samples,
                   double scale) {
    cplx *buffer = fft_buffer(plan);
    const int negative = -grid_frequency(grid, 0), others = grid->nfft - negative;
    scale /= sqrt(grid->nfft);
    copy_scaled(buffer + others, subcarriers, negative, scale);
    copy_scaled(buffer, subcarriers + negative, others, scale);
    fft_backward(plan);
    COPY(samples, buffer, grid->nfft);
}

void ofdm_demodulate(const link_grid *grid, fft *plan, const cplx *samples, cplx *subcarriers,
                     double scale) {
    cplx *buffer = fft_buffer(plan);
    scale /= sqrt(grid->nfft);
    COPY(buffer, samples, grid->nfft);
    fft_forward(plan);
    const int negative = -grid_frequency(grid, 0), others = grid->nfft - negative;
    copy_scaled(subcarriers, buffer + others, negative, scale);
    copy_scaled(subcarriers + negative, buffer, others, scale);
}

void ofdm_add_prefix(const link_grid *grid, const cplx *body, cplx *symbol) {
    COPY(symbol + grid->cp, body, grid->nfft);
    for (int i = grid->cp - 1; i >= 0; i--)
        symbol[i] = symbol[i + grid->nfft];
}

void ofdm_oversample(const link_grid *grid, fft *plan, fft *fine, int factor, const cplx *symbol,
                     cplx *out) {
    int size = factor * grid->nfft, prefix = factor * grid->cp;
    COPY(fft_buffer(plan), symbol + grid->cp, grid->nfft);
    fft_forward(plan);
    ZERO(fft_buffer(fine), size);
    for (int k = 0; k < grid->nfft; k++)
        fft_buffer(fine)[fine_bin_of(grid, factor, k)] =
            fft_buffer(plan)[bin_of(grid, k)] / grid->nfft;
    fft_backward(fine);
    COPY(out + prefix, fft_buffer(fine), size);
    for (int i = prefix - 1; i >= 0; i--)
        out[i] = out[i + size];
}

void ofdm_decimate(const link_grid *grid, fft *plan, fft *fine, int factor, const cplx *symbol,
                   cplx *out) {
    int size = factor * grid->nfft;
    COPY(fft_buffer(fine), symbol + factor * grid->cp, size);
    fft_forward(fine);
    for (int k = 0; k < grid->nfft; k++)
        fft_buffer(plan)[bin_of(grid, k)] = fft_buffer(fine)[fine_bin_of(grid, factor, k)] / size;
    fft_backward(plan);
    ofdm_add_prefix(grid, fft_buffer(plan), out);
}
