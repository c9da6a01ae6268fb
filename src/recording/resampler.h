/* A change of the sample rate, on soxr. The output's first sample is at the time of the input's. */
#ifndef RECORDING_RESAMPLER_H
#define RECORDING_RESAMPLER_H

#include "base/common.h"
#include "base/error.h"

/* Its filter reaches no further than this to either side, in samples of the lower rate. */
enum { RESAMPLER_REACH = 512 };

/* {0} is none. */
typedef struct {
    struct soxr *soxr;
} resampler;

/* Starts one, or starts it afresh. It gives `out` samples for every `in`. */
bool resampler_start(resampler *r, double in, double out, int channels, imlab_error *error);
void resampler_close(resampler *r);

/* Takes all of in[count][channel], and fills as much of out[room][channel] as it then can. Returns
 * how much that is, or -1 on failure. */
int resampler_run(resampler *r, const cplx *in, int count, cplx *out, int room, imlab_error *error);

#endif
