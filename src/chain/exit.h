/* An EXIT chart (ten Brink, 2001): how much the detector and the decoder each tell of the bits, for
 * what they are told. */
#ifndef CHAIN_EXIT_H
#define CHAIN_EXIT_H

#include "chain/frame.h"

/* The information of llr[t][g][bit] on the frame's bits, from 0 to 1 a bit, at its best scale. */
double exit_information(const frame *f, const double *llr);

typedef struct {
    double told, telling;
} exit_point;

typedef enum { EXIT_DETECTOR, EXIT_DECODER } exit_side;

/* Gives one side Gaussian LLRs with this deviation, and the mean that suits it. The frame's link
 * has several rounds, and the frame has come as far as the detector. Its signals stay as they are.
 */
bool exit_measure(frame *f, exit_side side, double deviation, exit_point *point,
                  imlab_error *error);

#endif
