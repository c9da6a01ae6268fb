/* A stage is one step of a frame, from bits to decoded bits. */
#ifndef CHAIN_STAGE_H
#define CHAIN_STAGE_H

#include "chain/frame.h"

enum { MAX_OUTPUTS = 8 };

typedef enum { IN_ANY_FRAME, ONLY_SIMULATED, ONLY_RECORDED } stage_origin;

typedef struct {
    const char *name;
    /* The signals that it writes, in order, each from what frame_input gives. A stage takes over a
     * signal that an earlier one also lists. */
    struct {
        const signal_kind *signal;
        void (*make)(frame *f, const frame_signal *out); /* NULL for what `run` fills */
    } outputs[MAX_OUTPUTS];
    bool (*run)(frame *f, imlab_error *error); /* for work that can fail; may be NULL */
    void (*after)(frame *f); /* once its signals are in place, also overwritten ones; may be NULL */
    bool (*applies)(const imlab_link *link); /* NULL for a stage that every link has */
    stage_origin origin;
    /* Whether y = Hx + w on each subcarrier, with H as it is drawn, accounts for it on this link.
     * If not, or with NULL, the formulas refuse the link, ... */
    bool (*is_modelled)(const imlab_link *link);
    /* ... and sweeps take its frames through the stage itself, unless kernels/air/ofdm.c has it.
     */
    bool has_kernel;
    void (*describe)(const frame *f, imlab_error *text); /* what it did, in a sentence */
    const char
        *view; /* what the TUI shows after it: a kind of plot, or bit_words or activity_words */
} stage_kind;

/* Ends with NULL. A stage's place in it is its number. */
extern const stage_kind *const stage_registry[];

/* Between these two the fast engine can take over from the chain. */
extern const stage_kind map_stage, deinterleave_stage;

extern const stage_kind channel_stage, synchronise_stage, fft_stage, equalize_stage;

/* Each round begins with this one. */
extern const stage_kind detect_stage;

/* With NULL, the number of stages. */
int stage_number(const stage_kind *stage);

bool stage_applies(int stage, const imlab_link *link);

/* The first stage numbered from `first` to `last` that the link has and that is not modelled. */
const stage_kind *stage_not_modelled(const imlab_link *link, int first, int last);

/* Whether the link has a stage that is not modelled and has no kernel. */
bool stage_needs_chain(const imlab_link *link);

/* Lists all stages' signals in the order in which they are made, each with the first stage that
 * writes it. The list ends with a NULL kind. */
void stage_list_signals(frame_signal signals[MAX_SIGNALS]);

/* Whether a user's values for one signal stay when another is changed. Both are from one list. */
bool signal_outlives(const frame_signal *pinned, const frame_signal *changed);

static inline bool always(const imlab_link *link) {
    (void)link;
    return true;
}

static inline bool has_code(const imlab_link *link) {
    return link->modem.code != NULL;
}

/* The paper scales the IFFT so that time samples have unit power, and undoes it after the FFT. */
static inline double time_scale(const link_modem *modem) {
    return 1 / sqrt(modem->activity);
}

#endif
