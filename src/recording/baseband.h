/* A recording as complex samples around 0 Hz, at about a whole multiple of the link's rate. Any
 * stretch of it can be asked for, and only that is in memory. */
#ifndef RECORDING_BASEBAND_H
#define RECORDING_BASEBAND_H

#include "io/samples.h"
#include "link/grid.h"
#include "recording/resampler.h"

/* How the frames lie in a file. */
typedef struct {
    double ratio;    /* its samples to one of the link's */
    double carrier;  /* in turns a sample */
    bool is_swapped; /* I and Q are */
} tuning;

/* The largest carrier offset that is looked for, in subcarriers. */
enum { MOST_OFFSET = 12 };

typedef struct {
    const sample_file *file;
    tuning tuning;
    sample_levels levels;
    int channels;
    int factor;   /* that multiple */
    double step;  /* its exact value, if both clocks are true */
    int up, down; /* it has `up` samples for `down` of the file's */
    double length;
    resampler resampler;
    int64_t next_input;
    cplx *input;  /* [i][channel], for the resampler */
    cplx *buffer; /* [capacity][channel], which holds `count` samples from number `first` on */
    int64_t first;
    int count, capacity;
} baseband;

/* No stretch will be longer than `longest` of the link's samples. Close it after a failure too. */
bool baseband_open(baseband *b, const sample_file *file, tuning how, const link_grid *grid,
                   int longest, arena *memory, imlab_error *error);
void baseband_close(baseband *b);

/* samples[count][channel], which stay until the next call. NULL on failure. */
const cplx *baseband_stretch(baseband *b, int64_t first, int count, imlab_error *error);

#endif
