/* Channel estimation. Least squares divides each received pilot by the one that was sent, and a
 * kind of estimator goes on from there, one antenna pair at a time.
 *
 * It refines the estimate of a training symbol across the band. On a moving channel, H then follows
 * a straight line from the opening training to the closing one. Between pilots among the data, it
 * interpolates in frequency and in time. */
#ifndef ESTIMATE_ESTIMATOR_H
#define ESTIMATE_ESTIMATOR_H

#include "base/registry.h"
#include "channel/covariance.h"
#include "link/receiver.h"

/* What an estimator has worked out for a link. Each thread has its own. */
typedef struct {
    const link_receiver *receiver;
    cplx *chirp; /* [used] */
    cplx *band;  /* [used]: the pair in hand, or with pilots [symbol][used] */
    cplx *raw;   /* [pilot symbol][pilot]: least squares of that pair */
    /* The directions along which the kind treats errors differently, if it has any. */
    covariance covariance;
    /* What it misses of the oscillator's phase, if it errs by cell, as a mean share of H's power.
     * That error is a multiple of H. */
    double missed_turn;
    void *own; /* whatever else the kind needs */
    cancel_flag cancel;
} estimator;

/* The powers at a receive antenna that the SNR and users' stages set, as if those had the gain 1.
 */
typedef struct {
    double n0; /* N0F, and an rx_stage's distortion */
    /* A tx_stage's distortion. That on the data includes the estimate's wrong gain, where the stage
     * treats the louder training differently. */
    double on_training, on_data;
    /* The share of H's power that a stage's filter takes to delays that the channel lacks. */
    double filtered_share;
    double on_pilots; /* interference and the amplifier's distortion, on pilots among the data */
    double
        cell_error; /* what the estimate's error adds on average, if that is known cell by cell */
} training_conditions;

typedef struct {
    int r, t;
} antenna_pair;

/* What is wrong with one pair's least-squares estimate where the data lies, as mean powers on a
 * subcarrier. */
typedef struct {
    double white;    /* noise, and interference that is like it */
    double tracking; /* what the straight line misses, as a share of the fading's power */
    /* The training's own interference, which is not white: this share of `leak`, or along
     * eigenvector i of the covariance of leak_along[i]. */
    double leak_share, leak;
    const double *leak_along;
    /* The same share of this is taken off, since the data is weakened alike. It is a share of H's
     * power. */
    double learnt_loss;
} least_squares_error;

struct estimator_kind {
    registry_entry entry;
    const char *title; /* in labels */
    /* Fills `own` and the covariance. May be NULL. */
    bool (*prepare)(estimator *, arena *, imlab_error *);
    /* Improves the least-squares estimate h[used] in place. May be NULL. */
    void (*refine)(const estimator *, training_conditions, antenna_pair, cplx *h);
    /* The mean squared error that is then left for transmit antenna t. The detector is told it. */
    double (*error)(const estimator *, training_conditions, int t, const least_squares_error *);
    /* Whether the estimate is H plus an independent error, and so has more power than H. */
    bool is_unbiased;

    /* With pilots among the data, these take the places of prepare, refine and error: */
    bool (*prepare_cells)(estimator *, arena *, imlab_error *);
    /* Fills h[symbol][used] from raw[pilot symbol][pilot], which it may change. */
    void (*interpolate)(const estimator *, training_conditions, antenna_pair, cplx *raw, cplx *h);
    /* Adds `weight` times the mean squared error of antenna t's H to errors[symbol][nfft]. */
    void (*add_errors)(const estimator *, training_conditions, int t, double weight,
                       double *errors);
    bool has_comb_kernel; /* in kernels/air/comb.c; sweeps take the chain otherwise */

    /* It is given H at the frame's first sample, and has prepare_cells and add_errors alone. */
    bool holds_first_h;
};

extern const registry_entry *const estimator_registry[];

/* Whether H comes from what was received. */
static inline bool estimator_learns(const link_receiver *receiver) {
    return receiver->estimator && !receiver->estimator->holds_first_h;
}

static inline const char *estimator_title(const link_receiver *receiver) {
    return receiver->own_estimator.name ? receiver->own_estimator.title
                                        : receiver->estimator->title;
}

/* Whether the detector is told an error for each cell, and not one for the frame. */
static inline bool estimator_errs_by_cell(const link_receiver *receiver) {
    return receiver->estimator && !(receiver->grid->training && receiver->estimator->error);
}

bool estimator_prepare(estimator *e, const link_receiver *receiver, cancel_flag cancel,
                       arena *memory, imlab_error *error);

/* What antenna t radiates on used subcarrier k of its training. */
static inline cplx estimator_training(const estimator *e, int t, int k) {
    return sqrt(e->receiver->radio->pilot_energy[t]) * e->chirp[k];
}

/* Its training or its pilot on that subcarrier of any symbol, or else 0. */
cplx estimator_pilot(const link_radio *radio, int symbol, int k, int t);

/* The variance of the noise in antenna t's least-squares estimate. */
static inline double estimator_noise(const link_radio *radio, training_conditions given, int t) {
    return (given.n0 + given.on_training + given.on_pilots) / radio->pilot_energy[t];
}

/* What the receiver takes H[r][t] to be before any training: this mean on the direct path, and
 * fading of this power, of which each path has share[path]. */
double estimator_mean(const link_receiver *receiver, int r, int t);
double estimator_fading_power(const link_receiver *receiver);
void estimator_path_shares(const link_receiver *receiver, double *share);

/* Fills e->covariance for that fading. */
bool estimator_expect_covariance(estimator *e, arena *memory, imlab_error *error);

/* csi[k][r][t] from spectrum[r][symbol][k], by a built-in kind that learns. With pilots, or if the
 * link moves, there is one for each OFDM symbol. */
void estimator_run(const estimator *e, const cplx *spectrum, training_conditions given, cplx *csi);

#endif
