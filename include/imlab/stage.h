/* The contract of a stage written in C, for tx_stage or rx_stage.
 *
 * A shared object defines imlab_stage and links against nothing. It gets one frame at a time, in
 * any order, so it must keep no state. The host owns every pointer, and they are valid during the
 * call. */
#ifndef IMLAB_STAGE_H
#define IMLAB_STAGE_H

#include <complex.h>
#include <imlab/error.h>
#include <stdbool.h>

typedef struct imlab_samples {
    int antennas, length;
    double complex *values; /* [antennas][length]: one frame, with its prefixes */
    double n0;              /* the variance of the thermal noise on a subcarrier */
    /* Fill out[count] with CN(0, 1) values, or with uniform ones between 0 and 1. They follow from
     * the seed, the frame and the order of the calls, and are those that a stage in Lua gets. */
    void (*normal)(const struct imlab_samples *samples, double complex *out, int count);
    void (*uniform)(const struct imlab_samples *samples, double *out, int count);
    void *host; /* for those two */
} imlab_samples;

/* Changes the values in place. To stop the run, write a reason to `error` and return false. */
IMLAB_API bool imlab_stage(const imlab_samples *samples, imlab_error *error);

#endif
