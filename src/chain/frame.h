/* The reference engine: one frame through the whole time-domain chain, with every signal kept. */
#ifndef CHAIN_FRAME_H
#define CHAIN_FRAME_H

#include "base/random.h"
#include "chain/rate.h"
#include "chain/signals.h"
#include "chain/tally.h"
#include "channel/multipath.h"
#include "detect/detect.h"
#include "equalize/dense.h"
#include "equalize/users.h"

enum { BEFORE_ALL_STAGES = -1, AFTER_ALL_STAGES = INT32_MAX, MAX_SIGNALS = 64 };

/* How much of the detector's work a frame keeps. */
typedef enum { KEEP_DECISIONS, KEEP_BIT_LLRS, KEEP_EVERYTHING } frame_detail;

/* What one round between the detector and the decoder has made of a frame. The information is that
 * of their extrinsic LLRs, from 0 to 1 a bit, in a frame that keeps everything. */
typedef struct {
    frame_tally tally;
    double detector_information, decoder_information;
} round_record;

/* The timing metric has so many values, from a preamble's FFT size before its peak to as far after.
 */
enum { TIMING_POINTS = 513 };

/* What a frame of a recorded link has in the place of a channel. The caller keeps the arrays. */
typedef struct {
    const cplx *spectrum; /* [r][symbol][k] */
    const cplx *timing;   /* NULL, or [TIMING_POINTS] as real numbers */
    double seconds;       /* into the recording */
    double cfo, clock;    /* in Hz, and as a share */
} recorded_frame;

typedef struct {
    const imlab_link *link;
    recorded_frame recorded;
    normals_source *quick_normals; /* NULL, or the fast engine's, in single precision */
    frame_id id;
    double n0; /* of the thermal noise */
    stage_effects own_effects;
    belief belief;
    frame_detail detail;
    int stage;                        /* the number of the last one done */
    int round;                        /* which it was in, from 0 */
    frame_signal signal[MAX_SIGNALS]; /* as stage_list_signals orders them */

    fft *plan, *fine_plan; /* the second for an amplifier */
    multipath multipath;
    belief_model model;
    equalizer equalizer;         /* all zero without one; it also has the waveform's map */
    dense_equalizer dense;       /* for a built-in one, ... */
    own_equalizer own_equalizer; /* ... and for a user's */
    detector *detector;
    cancel_flag cancel;
    cplx *earlier;      /* [t][cp + nfft]: the OFDM symbol before the frame */
    cplx *scratch;      /* [t][nfft], for at least four t */
    uint8_t *decisions; /* [g][t][bit], as the detector writes them */
    double *decision_llrs;
    code_work code;
    double *decision_priors;
    int settled; /* the first round in which the code's checks held, or MAX_ITERATIONS */
    round_record rounds[MAX_ITERATIONS];
    arena memory;
} frame;

/* The link must outlive the frame. */
frame *frame_open(const imlab_link *link, frame_detail detail, cancel_flag cancel,
                  imlab_error *error);
void frame_close(frame *f);

/* Goes back to before the first stage. Pinned signals stay. */
void frame_start(frame *f, frame_id id, double n0);

/* Steps are numbered as the stages are. After the last stage they go on through the further rounds,
 * each of which repeats the stages from the detector on. */
int frame_step(const frame *f);
int frame_round_length(void);

/* Runs, or goes back, until `last` is the last step done. */
bool frame_run_to(frame *f, int last, imlab_error *error);

/* The frame's values of a signal. */
frame_signal *frame_find(const frame *f, const signal_kind *kind);

/* The same, or those of the latest signal that replaces it in the stages done. */
const frame_signal *frame_input(const frame *f, const signal_kind *kind);

/* The same, as the stage of this number gets it. */
const frame_signal *frame_input_of(const frame *f, const signal_kind *kind, int stage);

/* After the last stage. The errors on the channel are those of the first round, before any decoder.
 */
frame_tally frame_count(const frame *f);

/* The same with those of the round in hand. */
frame_tally frame_count_round(const frame *f);

/* The mean squared error of the receiver's H on the data's cells, and the mean power of the true H
 * there. That has the gain of users' stages, which an estimate has too. */
typedef struct {
    double mse, power;
} estimate_quality;

estimate_quality frame_measure_estimate(const frame *f);

/* Fills f->equalizer.observation, after the stages before the equalizer. */
void frame_observe(frame *f);

/* Runs the equalizer on that with prior[t][g][bit], or NULL, and gathers y and H for the detector
 * as the stage after it would. No signal changes. */
bool frame_equalize_with(frame *f, const double *prior, cplx *y, cplx *h, imlab_error *error);

/* Fills y[g][n][t] and h[g][n][t][t] from an equalizer's estimates in f->equalizer. */
void frame_gather_equalized(const frame *f, cplx *y, cplx *h);

/* The priors of the round in hand, or NULL. */
const double *frame_priors(const frame *f);

/* Counts llr[t][g][bit] against the bits that were sent. */
void frame_count_llrs(const frame *f, const double *llr, llr_histogram *llrs);

#endif
