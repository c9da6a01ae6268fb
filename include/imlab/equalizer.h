/* The contract of an equalizer written in C.
 *
 * A shared object defines imlab_equalize and links against nothing. It gets one block of cells at a
 * time, in any order, so it must keep no state. The host owns every pointer, and they are valid
 * during the call. */
#ifndef IMLAB_EQUALIZER_H
#define IMLAB_EQUALIZER_H

#include <complex.h>
#include <imlab/error.h>
#include <stdbool.h>

/* y = H x + w, over the cells of one OFDM symbol, or with OTFS of the frame. */
typedef struct imlab_block {
    int cells, rx, tx;
    const double complex *y; /* [cells][rx] */
    const double complex *h; /* [cells][rx][cells][tx] */
    double n0;               /* the variance of w */
    /* Both are [cells][tx], and 0 at first. */
    double complex *estimate; /* of x, without bias */
    double *variance;         /* of its error */
} imlab_block;

/* Fills both. To stop the run, write a reason to `error` and return false. */
IMLAB_API bool imlab_equalize(const imlab_block *block, imlab_error *error);

#endif
