/* Frames that go to a user's detector in one call, since each call has its price. */
#ifndef SWEEP_GROUP_H
#define SWEEP_GROUP_H

#include "detect/detect.h"
#include "kernels/kernels.h"

typedef struct {
    const imlab_link *link;
    int capacity; /* frames */
    cplx *y, *h;
    uint8_t *decided;
    double *bit_llr; /* or NULL */
    double *mse;     /* [frame] */
    detector *detector;
    arena memory;
} frame_group;

/* With room for up to `frames`, as memory allows. */
frame_group *group_open(const imlab_link *link, int64_t frames, bool soft, cancel_flag cancel,
                        imlab_error *error);
void group_close(frame_group *group);

/* Where the y and H of its frame number i, from 0, belong. */
frame_inputs group_inputs(const frame_group *group, int i);

/* Detects its first `count` frames, which the error numbers from `first_index` on. */
bool group_detect(frame_group *group, int count, uint64_t first_index, double n0,
                  imlab_error *error);

/* Hands a frame its decisions. */
void group_answer(const frame_group *group, int i, fast_frame *frame);

#endif
