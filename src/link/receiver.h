/* From the FFT to the decisions: the estimator, any equalizer, the detector, and the rounds with
 * the decoder. */
#ifndef LINK_RECEIVER_H
#define LINK_RECEIVER_H

#include "link/propagation.h"
#include "link/radio.h"
#include <imlab/detector.h>

enum { MAX_H_ROWS = 2 * MAX_RX, MAX_LIST = 256, MAX_ITERATIONS = 32 };

enum { NOISE_TOTAL, NOISE_THERMAL };

typedef struct estimator_kind estimator_kind;
typedef struct equalizer_kind equalizer_kind;
typedef struct detector_kind detector_kind;
typedef struct detector detector;
typedef struct subblock_batch subblock_batch;

/* How often a user's bit LLRs have contradicted the bits beside them. All threads add to it. */
typedef struct {
    atomic_int words;
    atomic_int counted[MAX_SUBBLOCK_BITS], against[MAX_SUBBLOCK_BITS]; /* by the bit of a word */
} llr_tally;

/* A detector from outside the library, with one of the two functions. Whoever sets it keeps it
 * alive as long as the link. */
typedef struct {
    const char *name;
    const char *title; /* the name with its options */
    bool (*detect)(void *context, const imlab_subblock *, imlab_decision *, imlab_error *);
    bool (*detect_batch)(void *context, const detector *, subblock_batch *, imlab_error *);
    void *context;
    bool single_threaded; /* it may run only on the thread that made it */
    llr_tally *tally;
} user_detector;

typedef struct {
    double n0;
    array y, pilots;  /* [s][k][r] and [s][k][t], over all symbols and the used subcarriers */
    array h;          /* [s][k][r][t], which it fills, ... */
    double *variance; /* ... as it does the variance of each one's error */
} estimate_call;

/* An estimator from outside the library, which is kept and run as a user_stage is. */
typedef struct {
    const char *name;
    const char *title; /* the name with its options */
    bool (*run)(void *context, estimate_call *, imlab_error *);
    void *context;
} user_estimator;

/* For each block b of cells, y = H x + w. Rows i are [cell][r], and columns j are [cell][t]. */
typedef struct {
    double n0;
    array y, h;               /* [b][i] and [b][i][j] */
    array estimate, variance; /* [b][j], which it fills */
} equalize_call;

/* An equalizer from outside the library, likewise. */
typedef struct {
    const char *name, *title;
    bool (*run)(void *context, equalize_call *, imlab_error *);
    void *context;
} user_equalizer;

typedef struct link_receiver {
    const estimator_kind *estimator; /* or NULL */
    const equalizer_kind *equalizer; /* or NULL: the detector takes each subcarrier as it is */
    const detector_kind *detector;
    int list, iterations, receiver_noise;
    double csi_q, csi_error;

    const link_grid *grid;
    const link_modem *modem;
    /* Of these two it knows the statistics, and never a frame's draws. */
    const link_propagation *propagation;
    const link_radio *radio;
    const imlab_link *handle;     /* what users' detectors get */
    user_detector user;           /* all zero with a built-in detector */
    user_estimator own_estimator; /* all zero with any other */
    user_equalizer own_equalizer; /* likewise */
    int tx, rx, n;
    int h_rows; /* of a cell's H as the detector gets it: rx * slots, or tx behind an equalizer */
    bool resolves_motion; /* its equalizer undoes what Doppler or cfo do within a symbol */
    trellis words;        /* as modem->by_value, for an equalizer that weighs them */
} link_receiver;

static inline bool receiver_has_own_detector(const link_receiver *receiver) {
    return receiver->user.name != NULL;
}

/* Whether a user's stage, estimator or equalizer runs before the detector. Each frame then has a
 * noise level of its own, and only the thread that made the link can work it out. */
static inline bool receiver_follows_own_code(const link_receiver *receiver) {
    return radio_has_own_stage(receiver->radio) || receiver->own_estimator.name ||
           receiver->own_equalizer.name;
}

/* The values of one subblock's y[n][r]. Its H has tx times as many. */
static inline int receiver_y_size(const link_receiver *receiver) {
    return receiver->n * receiver->h_rows;
}

/* Whether H changes from sample to sample, so that each OFDM symbol has its own. */
static inline bool receiver_sees_motion(const link_receiver *receiver) {
    return receiver->propagation->doppler > 0 || radio_has_oscillator(receiver->radio);
}

static inline bool receiver_sees_interference(const link_receiver *receiver) {
    return receiver_sees_motion(receiver) || propagation_prefix_is_short(receiver->propagation);
}

/* Whether the receiver's H is the true one plus a drawn error, and that error's variance. */
static inline bool receiver_has_csi_error(const link_receiver *receiver) {
    return receiver->csi_q > 0 || receiver->csi_error > 0;
}

static inline bool receiver_knows_h(const link_receiver *receiver) {
    return !receiver->estimator && !receiver_has_csi_error(receiver);
}

static inline double receiver_csi_variance(const link_receiver *receiver, double n0) {
    return receiver->csi_q > 0 ? n0 / receiver->csi_q : receiver->csi_error;
}

/* Whether interference, distortion or an estimator's error comes on top of N0F. */
static inline bool receiver_sees_extra_noise(const link_receiver *receiver) {
    return receiver_sees_interference(receiver) || radio_has_distortion(receiver->radio) ||
           receiver->estimator || receiver->csi_error > 0;
}

#endif
