/* The frames that were found in a recording, and what they show together. The list lies in a
 * temporary file, so that memory does not grow with the recording. */
#ifndef RECORDING_FRAME_LIST_H
#define RECORDING_FRAME_LIST_H

#include "recording/sounder.h"
#include <stdio.h>

/* Times are in samples of the baseband. */
typedef struct {
    double time; /* of the preamble's first symbol behind its prefix, at the middle of the delays */
    estimate cfo;
    /* If it follows a frame with a like channel: how far H has turned since, in turns, and in how
     * many samples. Otherwise both are 0. */
    double turn, interval;
    double signal, noise; /* as a sounder has them */
    int64_t number;
} found_frame;

/* A straight line through the frames' times against their places in the transmission. Its slope is
 * the clock. Each jump in time begins a run, whose line has the same slope. */
typedef struct {
    double xx, xy, yy, freedom;   /* sums over all runs, around each one's means */
    double count, mean_x, mean_y; /* of the last run, ... */
    double x, y;                  /* ... and its last point */
} clock_fit;

/* {0} is none. */
typedef struct {
    FILE *file;
    double period; /* from one frame to the next, in the link's samples */
    double step;   /* if both clocks are true */
    double slack;  /* by how many of the link's samples the middle of the delays may move */
    found_frame last;
    int64_t found, missed, jumps;
    clock_fit clock;
    double signal, noise, log_noise, cfo; /* sums */
} frame_list;

bool frame_list_open(frame_list *list, double period, double step, double slack,
                     imlab_error *error);
void frame_list_close(frame_list *list);

/* The next frame, of a loop of so many. Its turn is dropped unless it follows the last directly. */
bool frame_list_add(frame_list *list, found_frame frame, int loop, imlab_error *error);

/* Samples to one of the link's, by the frames so far. */
double frame_list_step(const frame_list *list);

/* Frame i, from 0. Its carrier offset is the best that it and its neighbours give. Its noise is
 * the usual one, unless its own estimate, from so many values, is clearly another. */
bool frame_list_get(const frame_list *list, int64_t i, int noise_values, found_frame *frame,
                    imlab_error *error);

#endif
