/* Channel estimation from training symbols. Least squares divides each subcarrier by its pilot.
 * LMMSE then smooths along the eigenvectors of the channel's covariance (Edfors et al., 1998). */
#ifndef ESTIMATE_ESTIMATOR_H
#define ESTIMATE_ESTIMATOR_H

#include "channel/covariance.h"
#include "link/receiver.h"

typedef struct {
    const link_receiver *receiver;
    cplx *chirp;           /* [used] */
    covariance covariance; /* for LMMSE */
    cplx *direct;          /* [used]: the response of the line-of-sight path */
    cancel_flag cancel;
} estimator;

bool estimator_prepare(estimator *e, const link_receiver *receiver, cancel_flag cancel,
                       arena *memory, imlab_error *error);

/* What antenna t radiates on used subcarrier k of its training. */
static inline cplx estimator_pilot(const estimator *e, int t, int k) {
    return sqrt(e->receiver->radio->pilot_energy[t]) * e->chirp[k];
}

/* What LMMSE takes H[r][t] to be: this mean on the direct path, and fading of this power, of
 * which each path has share[path]. */
double estimator_mean(const link_receiver *receiver, int r, int t);
double estimator_fading_power(const link_receiver *receiver);
void estimator_path_shares(const link_receiver *receiver, double *share);

/* The powers at a receive antenna that the SNR and users' stages set, as if those had the gain 1.
 */
typedef struct {
    double n0; /* N0F, and an rx_stage's distortion */
    /* A tx_stage's distortion. That on the data includes the estimate's wrong gain, where the stage
     * treats the louder training differently. */
    double on_training, on_data;
    /* The share of H's power that a stage's filter takes to delays that the channel lacks. LMMSE
     * expects it in all directions alike. */
    double filtered_share;
} training_conditions;

/* The variance of the noise in antenna t's least-squares estimate. */
static inline double estimator_noise(const link_radio *radio, training_conditions given, int t) {
    return (given.n0 + given.on_training) / radio->pilot_energy[t];
}

/* The power that LMMSE expects along eigenvector i, or with i = rank in each other direction. */
static inline double estimator_expects(const estimator *e, training_conditions given, int i) {
    const covariance *c = &e->covariance;
    return (1 - given.filtered_share) * (i < c->rank ? c->eigenvalue[i] : c->rest) +
           given.filtered_share * estimator_fading_power(e->receiver);
}

/* The share that it keeps there, of what antenna t's training shows: the Wiener weight. */
static inline double estimator_keeps(const estimator *e, training_conditions given, int t, int i) {
    double power = estimator_expects(e, given, i);
    return power / (power + estimator_noise(e->receiver->radio, given, t));
}

/* The antennas train one at a time, which keeps them orthogonal on a moving channel too. This
 * writes antenna t's pilots into its subcarriers of the whole frame, as they are before the
 * amplifier's gain. */
void estimator_place_pilots(const estimator *e, int t, cplx *subcarriers);

/* csi[k][r][t] from spectrum[r][symbol][k]. If the link moves there is one for each OFDM symbol, on
 * the straight line between the opening and the closing training. */
void estimator_run(const estimator *e, const cplx *spectrum, training_conditions given, cplx *csi);

#endif
