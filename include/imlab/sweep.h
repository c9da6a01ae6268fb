/* Measuring a link's bit error rate. */
#ifndef IMLAB_SWEEP_H
#define IMLAB_SWEEP_H

#include <imlab/link.h>
#include <stdbool.h>
#include <stdint.h>

/* Start from {0}: a field left at zero takes the default of Lua's im.sweep. */
typedef struct {
    uint64_t seed;
    int threads;
    int64_t frames;       /* simulate exactly this many, or ... */
    int64_t frame_errors; /* ... stop at this many frames in error, */
    double precision;     /* with an interval of this relative half-width, */
    int64_t max_frames;   /* or after this many frames */
} imlab_sweep_settings;

typedef struct {
    double ber, ber_low, ber_high; /* the estimate and its 95 % interval */
    int64_t errors, bits, frame_errors, frames;
} imlab_point;

/* Fills points[i] for each Eb/N0 in snr[0..count), in dB, on the fast engine. */
IMLAB_API bool imlab_sweep(const imlab_link *link, const double *snr, int count,
                           const imlab_sweep_settings *settings, imlab_point *points,
                           imlab_error *error);

#endif
