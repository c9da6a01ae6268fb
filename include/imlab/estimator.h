/* The contract of a channel estimator written in C.
 *
 * A shared object defines imlab_estimate and links against nothing. It gets one frame at a time, in
 * any order, so it must keep no state. The host owns every pointer, and they are valid during the
 * call. */
#ifndef IMLAB_ESTIMATOR_H
#define IMLAB_ESTIMATOR_H

#include <complex.h>
#include <imlab/error.h>
#include <stdbool.h>

typedef struct imlab_grid {
    int symbols, used, rx, tx; /* all the frame's OFDM symbols, and the used subcarriers */
    int nfft, cp;
    const int *frequency;         /* [used]: in subcarriers from the carrier */
    const double complex *y;      /* [symbols][used][rx] */
    const double complex *pilots; /* [symbols][used][tx]: as they were sent, and 0 elsewhere */
    double n0;                    /* the variance of the thermal noise on a subcarrier */
    /* Both are [symbols][used][rx][tx], and 0 at first. */
    double complex *h;
    double *variance; /* of the error in h, which the detector is told */
} imlab_grid;

/* Fills h, and the variance if it is known. To stop the run, write a reason to `error` and return
 * false. */
IMLAB_API bool imlab_estimate(const imlab_grid *grid, imlab_error *error);

#endif
