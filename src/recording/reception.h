/* A link's receiver at work on the frames that were found in a recording. */
#ifndef RECORDING_RECEPTION_H
#define RECORDING_RECEPTION_H

#include "recording/align.h"
#include "recording/recording.h"
#include "sweep/worker.h"

/* What synchronisation has made of one frame. */
typedef struct {
    frame_id id;
    double n0;     /* with the samples scaled so that H has the link's mean power */
    double time;   /* of its preamble's first sample, in samples of the file */
    double cfo;    /* in subcarriers */
    double middle; /* where the search's metric should peak, in samples of the baseband */
} synchronised;

/* Sums over the cells of data, with the receiver's H and the x that was sent. */
typedef struct {
    double signal, error; /* |Hx|^2 and |y - Hx|^2 */
    double expected;      /* the noise that the detector was told of */
} error_vector;

/* {0} is none. It must stay in its place. */
typedef struct {
    recording *recording;
    const imlab_link *link;
    aligner aligner;
    demodulator demodulator;
    cplx *spectrum; /* [r][symbol][k] of the frame in hand */
    sweep_curve curve;
    sweep_plan plan;
    worker worker;
    frame_inputs inputs;
    counts counts; /* whose failing frames are numbered as they were found, from 1 */
    error_vector error_vector;
    arena memory;
} reception;

/* The link is marked as recorded. It may have another receiver than the one that the frames were
 * found with. `kernels` is as a sweep's. Close it after a failure too. */
bool reception_open(reception *v, recording *r, const imlab_link *link, const kernel_set *kernels,
                    imlab_error *error);
void reception_close(reception *v);

/* The thermal noise that goes with a noise as a sounder has it. */
double reception_n0(const reception *v, double noise);

/* Fills v->spectrum with frame i, from 0. */
bool reception_synchronise(reception *v, int64_t i, synchronised *frame, imlab_error *error);

/* That, and then the link's receiver. It adds to the counts, and for a share of the frames of a
 * long recording to the error vector. */
bool reception_decode(reception *v, int64_t i, imlab_error *error);

#endif
