/* Passing a frame's samples through the channel. Streams hold whole OFDM symbols with prefixes. */
#ifndef CHANNEL_MULTIPATH_H
#define CHANNEL_MULTIPATH_H

#include "base/fft.h"
#include "link/propagation.h"

typedef struct {
    const link_propagation *propagation;
    fft *plan;
    cplx *steering;  /* [path][k] */
    cplx *advance;   /* [path][k]: the phase ramp from a delay rounded up back to the true one */
    cplx *stream;    /* one antenna's samples, after those of the symbol before the frame */
    cplx *spectra;   /* [1 + symbols][k] of that stream, or [t][k] of one symbol */
    cplx *shifted;   /* the stream, advanced by a fraction of a sample */
    cplx *symbol;    /* [cp + nfft] */
    cplx *mean_taps; /* [r][t][path] */
    cancel_flag cancel;
} multipath;

bool multipath_prepare(multipath *m, const link_propagation *propagation, fft *plan,
                       cancel_flag cancel, arena *memory, imlab_error *error);

/* response[k][r][t]. With Doppler: one for each OFDM symbol, the mean over its FFT window, in
 * which the gains are also turned by phase[sample] unless that is NULL. */
void multipath_response(const multipath *m, const cplx *taps, const double *phase, cplx *response);

/* response[k][r][t] of the gains at the frame's first sample. */
void multipath_first_response(const multipath *m, const cplx *taps, cplx *response);

/* faded[r][i] from sent[t][i], after the OFDM symbols earlier[t][cp + nfft]. */
void multipath_convolve(const multipath *m, const cplx *taps, const cplx *earlier, const cplx *sent,
                        cplx *faded);

/* The same for a channel known only by its response, which acts on each symbol cyclically. */
void multipath_filter(const multipath *m, const cplx *response, const cplx *sent, cplx *faded);

#endif
