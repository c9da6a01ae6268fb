/* The noise that the detector is told of: N0F, plus interference, plus the estimator's error. */
#ifndef RECEIVER_NOISE_H
#define RECEIVER_NOISE_H

#include "base/fft.h"
#include "estimate/estimator.h"
#include "receiver/whitening.h"

/* What does not depend on the SNR. Powers of the estimate's error are for one antenna pair. */
typedef struct {
    const estimator *estimator;
    double interference;    /* with the amplifier's distortion */
    double on_pilots;       /* the same where there are pilots, whatever the detector is told */
    double training_weight; /* the sum of the squared weights of the two trainings */
    double tracking_error;  /* of their straight line, as a share of the fading power */
    double data_leak;       /* the energy of data that spills into the training, on a subcarrier */
    double white_leak;      /* from pilots that spill into each other, where that is white */
    double pilot_leak;      /* from pilots that spill into each other, summed over the band */
    /* Interference that the estimate takes away, being weakened like the data, as a share of H's
     * power. */
    double learnt_loss;
    double *component_leaks; /* [rank]: the same on each eigenvector of the covariance */
    /* What comes through H: */
    double through_h;          /* of `interference` */
    double distortion;         /* of that: the amplifier's */
    double leak_share;         /* of what leaks into the estimate */
    double tracking_through_h; /* of tracking_error */
    double h_power;            /* of an entry of H, without what the oscillator takes */
    double chord; /* the share of that which the estimate keeps between the trainings */
} noise_model;

bool noise_model_prepare(noise_model *m, const estimator *e, arena *memory, imlab_error *error);

/* The mean of |y - Hx|^2 at a receive antenna, with the receiver's H. It leaves out the error of
 * csi_q, as the paper does. For receiver_noise = "thermal" it is given.n0. */
double noise_model_variance(const noise_model *m, training_conditions given);

/* The mean squared error of an estimate from training, over all antenna pairs. */
double noise_model_mse(const noise_model *m, training_conditions given);

/* The part of given.cell_error that comes through H. */
double noise_model_missed_turn(const noise_model *m, training_conditions given);

/* How to make that noise white. Users' stages give H the power gain. */
whitening noise_model_whitening(const noise_model *m, training_conditions given, double power_gain);

/* The part of the variance which csi_error causes. */
static inline double noise_of_csi_error(const link_receiver *receiver) {
    return receiver->receiver_noise == NOISE_TOTAL
               ? modem_total_power(receiver->modem) * receiver->csi_error
               : 0;
}

#endif
