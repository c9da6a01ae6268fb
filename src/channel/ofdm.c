#include "channel/ofdm.h"

/* An FFT of `factor` times nfft points keeps negative frequencies at its upper end. */
static int fine_bin_of(const imlab_link *link, int factor, int subcarrier) {
    int frequency = link_frequency(link, subcarrier);
    return frequency < 0 ? frequency + factor * link->grid.nfft : frequency;
}

static int bin_of(const imlab_link *link, int subcarrier) {
    return fine_bin_of(link, 1, subcarrier);
}

void ofdm_modulate(const imlab_link *link, fft *plan, const cplx *subcarriers, cplx *samples,
                   double scale) {
    cplx *buffer = fft_buffer(plan);
    scale /= sqrt(link->grid.nfft);
    for (int k = 0; k < link->grid.nfft; k++)
        buffer[bin_of(link, k)] = scale * subcarriers[k];
    fft_backward(plan);
    COPY(samples, buffer, link->grid.nfft);
}

void ofdm_demodulate(const imlab_link *link, fft *plan, const cplx *samples, cplx *subcarriers,
                     double scale) {
    cplx *buffer = fft_buffer(plan);
    scale /= sqrt(link->grid.nfft);
    COPY(buffer, samples, link->grid.nfft);
    fft_forward(plan);
    for (int k = 0; k < link->grid.nfft; k++)
        subcarriers[k] = scale * buffer[bin_of(link, k)];
}

void ofdm_add_prefix(const imlab_link *link, const cplx *body, cplx *symbol) {
    COPY(symbol + link->grid.cp, body, link->grid.nfft);
    for (int i = link->grid.cp - 1; i >= 0; i--)
        symbol[i] = symbol[i + link->grid.nfft];
}

void ofdm_oversample(const imlab_link *link, fft *plan, fft *fine, int factor, const cplx *symbol,
                     cplx *out) {
    int size = factor * link->grid.nfft, prefix = factor * link->grid.cp;
    COPY(fft_buffer(plan), symbol + link->grid.cp, link->grid.nfft);
    fft_forward(plan);
    ZERO(fft_buffer(fine), size);
    for (int k = 0; k < link->grid.nfft; k++)
        fft_buffer(fine)[fine_bin_of(link, factor, k)] =
            fft_buffer(plan)[bin_of(link, k)] / link->grid.nfft;
    fft_backward(fine);
    COPY(out + prefix, fft_buffer(fine), size);
    for (int i = prefix - 1; i >= 0; i--)
        out[i] = out[i + size];
}

void ofdm_decimate(const imlab_link *link, fft *plan, fft *fine, int factor, const cplx *symbol,
                   cplx *out) {
    int size = factor * link->grid.nfft;
    COPY(fft_buffer(fine), symbol + factor * link->grid.cp, size);
    fft_forward(fine);
    for (int k = 0; k < link->grid.nfft; k++)
        fft_buffer(plan)[bin_of(link, k)] = fft_buffer(fine)[fine_bin_of(link, factor, k)] / size;
    fft_backward(plan);
    ofdm_add_prefix(link, fft_buffer(plan), out);
}
