/* The reference engine: one frame through the whole time-domain chain, with every signal kept. */
#ifndef CHAIN_FRAME_H
#define CHAIN_FRAME_H

#include "base/array.h"
#include "base/random.h"
#include "chain/rate.h"
#include "chain/tally.h"
#include "channel/multipath.h"
#include "channel/noise.h"
#include "detect/detect.h"

typedef enum {
    STAGE_NONE = -1,
    STAGE_BITS,
    STAGE_ENCODE,
    STAGE_MAP,
    STAGE_INTERLEAVE,
    STAGE_IFFT,
    STAGE_PREFIX,
    STAGE_CHANNEL,
    STAGE_NOISE,
    STAGE_UNPREFIX,
    STAGE_FFT,
    STAGE_ESTIMATE,
    STAGE_DEINTERLEAVE,
    STAGE_DETECT,
    STAGE_DEMAP,
    STAGE_DECODE,
    STAGE_COUNT
} stage_id;

/* In the order in which they are made. signals.c describes them. */
typedef enum {
    SIGNAL_MESSAGE,
    SIGNAL_BITS,
    SIGNAL_X,
    SIGNAL_SUBCARRIERS,
    SIGNAL_SAMPLES,
    SIGNAL_SENT,
    SIGNAL_TAPS,
    SIGNAL_RESPONSE,
    SIGNAL_FADED,
    SIGNAL_NOISE,
    SIGNAL_RECEIVED,
    SIGNAL_STRIPPED,
    SIGNAL_SPECTRUM,
    SIGNAL_CSI,
    SIGNAL_Y,
    SIGNAL_H,
    SIGNAL_DECIDED,
    SIGNAL_ESTIMATE,
    SIGNAL_GAIN,
    SIGNAL_VARIANCE,
    SIGNAL_LLR,
    SIGNAL_BIT_LLR,
    SIGNAL_DECIDED_BITS,
    SIGNAL_DECODED,
    SIGNAL_COUNT
} signal_id;

typedef enum { ELEMENT_BIT, ELEMENT_REAL, ELEMENT_COMPLEX } element_type;

typedef struct frame frame;

typedef struct {
    const char *name;
    stage_id stage;
    element_type type;
    const char *axes, *help;
    void (*make)(frame *f); /* NULL for what the detector fills */
} signal_info;

extern const signal_info signal_table[SIGNAL_COUNT];
extern const char *const stage_names[STAGE_COUNT + 1];

typedef struct {
    shape shape; /* rank 0 where the link has no such signal */
    stage_id stage;
    bool filled;
    union {
        void *data;
        uint8_t *bits;
        double *reals;
        cplx *values;
    };
    void *pinned; /* a user's values, which replace those of the chain */
} frame_signal;

/* How much of the detector's work a frame keeps. */
typedef enum { KEEP_DECISIONS, KEEP_BIT_LLRS, KEEP_EVERYTHING } frame_detail;

struct frame {
    const imlab_link *link;
    frame_id id;
    double n0;          /* of the thermal noise */
    double detector_n0; /* what the detector is told */
    frame_detail detail;
    stage_id stage; /* the last one done */
    frame_signal signal[SIGNAL_COUNT];

    fft *plan;
    multipath multipath;
    estimator estimator;
    noise_model noise;
    detector *detector;
    cancel_flag cancel;
    cplx *earlier; /* [t][cp + nfft]: the OFDM symbol before the frame */
    cplx *scratch; /* [t][nfft] */
    code_work code;
    arena memory;
};

/* The link must outlive the frame. */
frame *frame_open(const imlab_link *link, frame_detail detail, cancel_flag cancel,
                  imlab_error *error);
void frame_close(frame *f);

/* Goes back to before the first stage. Pinned signals stay. */
void frame_start(frame *f, frame_id id, double n0);

/* Runs, or goes back, until `last` is the last stage done. */
bool frame_run_to(frame *f, stage_id last, imlab_error *error);

bool frame_has_stage(const frame *f, stage_id stage);

/* Makes later runs use these values, of the signal's shape, in place of the signal. */
bool frame_pin(frame *f, signal_id id, const cplx *values, imlab_error *error);

void frame_read(const frame *f, signal_id id, cplx *values);

/* After the last stage. */
frame_tally frame_count(const frame *f);

/* The same, for a frame that keeps its bit LLRs. */
void frame_count_llrs(const frame *f, llr_histogram *llrs);

#endif
