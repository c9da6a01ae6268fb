/* A link's frames, each behind a preamble, as the samples of a file. It goes through them twice:
 * first to find their peak, and then to write them just under full scale. */
#ifndef RECORDING_TRANSMITTER_H
#define RECORDING_TRANSMITTER_H

#include "io/samples.h"
#include "recording/preamble.h"

typedef struct {
    const imlab_link *link;
    uint64_t seed;
    int frames;
    int factor;     /* the symbols are made at so many times the link's rate, ... */
    double ratio;   /* ... and the file has this many */
    double carrier; /* in turns a sample of the file */
    const char *path, *comment;
    sample_format format;
    int rate; /* for a WAV file's header */
} transmission;

typedef struct transmitter transmitter;

/* NULL on failure. */
transmitter *transmitter_open(const transmission *plan, cancel_flag cancel, imlab_error *error);

/* The file stays as it was, unless it is done. */
void transmitter_close(transmitter *t);

/* The file's samples, in each channel. */
int64_t transmitter_length(const transmitter *t);

/* Goes on by one frame, and gives the share of the work that is done. At 1 the file is there. */
bool transmitter_advance(transmitter *t, double *done, imlab_error *error);

#endif
