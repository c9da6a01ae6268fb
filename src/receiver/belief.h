/* What the receiver believes of a frame: y = H x + white noise + distortion that comes through H.
 * Both engines take it from here, whether H is the true one, a disturbed one or an estimate. */
#ifndef RECEIVER_BELIEF_H
#define RECEIVER_BELIEF_H

#include "receiver/noise.h"

/* What a user's stage has made of a frame: `gain` times its input, plus what a filter makes of it,
 * plus distortion. The powers are those of one antenna on a used subcarrier. Only an estimator can
 * learn the filter, so without one it counts as distortion. */
typedef struct {
    cplx gain;
    double filtered, distortion, input;
    /* On the training: its distortion, and the squared difference of its gain from the data's. */
    double training_distortion, gain_error;
} stage_effect;

typedef struct {
    stage_effect side[2];
} stage_effects;

static inline stage_effects no_stage_effects(void) {
    return (stage_effects){{{.gain = 1}, {.gain = 1}}};
}

/* All that depends neither on the SNR nor on the frame. It must stay in its place. */
typedef struct {
    estimator estimator;
    noise_model noise;
} belief_model;

typedef struct {
    training_conditions training; /* what the estimator is told */
    cplx stage_gain;           /* of users' stages: an estimate has it, and any other H gets it */
    double n0;                 /* what the detector is told: all the noise, once it is white */
    whitening whitening;       /* how y and H get there */
    double power_gain;         /* of users' stages */
    const double *cell_errors; /* NULL, or what belief_take_errors has got */
    double error_share;        /* of the white noise, which those make on average */
} belief;

bool belief_prepare(belief_model *model, const link_receiver *receiver, cancel_flag cancel,
                    arena *memory, imlab_error *error);

/* n0 is the thermal noise, N0F. */
belief belief_of(const belief_model *model, double n0, stage_effects effects);

/* With an estimator that errs by cell, a belief takes two more steps. This fills
 * errors[symbol][nfft] with what a built-in one adds to the noise of each cell, ... */
void belief_expect_errors(const belief_model *model, const belief *b, double *errors);

/* ... and this adds their mean to n0. It may even them out, and they must then stay in their place.
 */
void belief_take_errors(const belief_model *model, belief *b, double *errors);

/* The factor on a cell's y and H that makes its noise like that of all others. It comes before the
 * whitening. */
double belief_cell_gain(const belief *b, int position);

/* The belief's n0 on a link that needs no model: one without an estimator, interference or
 * distortion.
 */
static inline double belief_plain_n0(const link_receiver *receiver, double n0) {
    return n0 + noise_of_csi_error(receiver);
}

#endif
