#include "channel/ofdm.h"

/* The FFT keeps negative frequencies in its upper half. */
static int bin_of(const imlab_link *link, int subcarrier) {
    int frequency = link_frequency(link, subcarrier);
    return frequency < 0 ? frequency + link->nfft : frequency;
}

void ofdm_modulate(const imlab_link *link, fft *plan, const cplx *subcarriers, cplx *samples,
                   double scale) {
    cplx *buffer = fft_buffer(plan);
    scale /= sqrt(link->nfft);
    for (int k = 0; k < link->nfft; k++)
        buffer[bin_of(link, k)] = scale * subcarriers[k];
    fft_backward(plan);
    COPY(samples, buffer, link->nfft);
}

void ofdm_demodulate(const imlab_link *link, fft *plan, const cplx *samples, cplx *subcarriers,
                     double scale) {
    cplx *buffer = fft_buffer(plan);
    scale /= sqrt(link->nfft);
    COPY(buffer, samples, link->nfft);
    fft_forward(plan);
    for (int k = 0; k < link->nfft; k++)
        subcarriers[k] = scale * buffer[bin_of(link, k)];
}

void ofdm_add_prefix(const imlab_link *link, const cplx *body, cplx *symbol) {
    COPY(symbol + link->cp, body, link->nfft);
    for (int i = link->cp - 1; i >= 0; i--)
        symbol[i] = symbol[i + link->nfft];
}
