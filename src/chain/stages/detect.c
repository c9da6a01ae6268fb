/* The detector decides each subblock, and may show what it saw. */
#include "chain/stage.h"

static const signal_kind prior_signal = {
    .name = "prior",
    .axes = "[t][g][bit]",
    .help = "With iterations, the decoder's LLRs from the round before, or 0.",
    .type = ELEMENT_REAL,
    .shape = priors_shape,
};

const signal_kind decided_signal = {
    .name = "decided",
    .axes = "[t][g][n]",
    .help = "The subblocks that the detector chose.",
    .type = ELEMENT_COMPLEX,
    .shape = subblocks_shape,
    .setting = "detector",
};

static const signal_kind estimate_signal = {
    .name = "estimate",
    .axes = "[t][g][n]",
    .help = "What the detector's linear filter makes of each symbol.",
    .type = ELEMENT_COMPLEX,
    .shape = subblocks_shape,
    .is_inside = true,
};

static const signal_kind gain_signal = {
    .name = "gain",
    .axes = "[t][g][n]",
    .help = "The factor, 0 to 1, by which the filter shrinks a symbol: Q_n.",
    .type = ELEMENT_REAL,
    .shape = subblocks_shape,
    .is_inside = true,
};

static const signal_kind variance_signal = {
    .name = "variance",
    .axes = "[t][g][n]",
    .help = "The noise and interference that the filter leaves: C_n.",
    .type = ELEMENT_REAL,
    .shape = subblocks_shape,
    .is_inside = true,
};

static const signal_kind llr_signal = {
    .name = "llr",
    .axes = "[t][g][n]",
    .help = "The log-likelihood ratio that a subcarrier is active: lambda.",
    .type = ELEMENT_REAL,
    .shape = subblocks_shape,
    .is_inside = true,
};

const signal_kind bit_llr_signal = {
    .name = "bit_llr",
    .axes = "[t][g][bit]",
    .help = "Each bit's log-likelihood ratio, ln P(0)/P(1), less its prior.",
    .type = ELEMENT_REAL,
    .shape = bits_shape,
};

static void store_exposed(frame_signal *s, int g, const imlab_value *value) {
    cplx complexes[MAX_TX * MAX_N];
    double reals[MAX_TX * MAX_N];
    for (int i = 0; i < value->dims[0] * value->dims[1]; i++) {
        complexes[i] = value->reals ? value->reals[i] : value->complexes[i];
        reals[i] = creal(complexes[i]);
    }
    block_write(s, g, s->kind->type == ELEMENT_COMPLEX ? (void *)complexes : reals);
    s->filled = true;
}

/* Files what a detector exposes under the signal of that name, if its shape is [t][n]. */
static void collect(void *observer, int g, const imlab_value *value) {
    frame *f = observer;
    const imlab_link *link = f->link;
    if (value->rank != 2 || value->dims[0] != link->tx || value->dims[1] != link->modem.n)
        return;
    for (frame_signal *s = f->signal; s->kind; s++)
        if (s->kind->is_inside && strcmp(value->name, s->kind->name) == 0)
            store_exposed(s, g, value);
}

const double *frame_priors(const frame *f) {
    const frame_signal *prior = frame_find(f, &prior_signal);
    return prior->pinned ? prior->pinned
           : f->round    ? frame_find(f, &extrinsic_signal)->reals
                         : NULL;
}

/* Fills the signal, and returns it as the detector takes it. NULL on a link with one round. */
static const double *take_priors(frame *f) {
    frame_signal *prior = frame_find(f, &prior_signal);
    if (!prior->data)
        return NULL;
    if (frame_priors(f))
        memcpy(prior->data, frame_priors(f), signal_bytes(prior));
    else
        memset(prior->data, 0, signal_bytes(prior));
    prior->filled = true;
    for (int g = 0; g < f->link->grid.subblocks; g++)
        block_read(prior, g, f->decision_priors + g * f->link->modem.block_bits);
    return f->decision_priors;
}

static bool detect(frame *f, imlab_error *error) {
    const imlab_link *link = f->link;
    frame_signal *decided = frame_find(f, &decided_signal), *llrs = frame_find(f, &bit_llr_signal);
    subblock_batch batch = {
        .count = link->grid.subblocks,
        .y = frame_input(f, &y_signal)->values,
        .h = frame_input(f, &h_signal)->values,
        .n0 = f->belief.n0,
        .bits = f->decisions,
        .bit_llr = f->detail >= KEEP_BIT_LLRS ? f->decision_llrs : NULL,
        .expose = f->detail == KEEP_EVERYTHING ? collect : NULL,
        .observer = f,
        .prior = take_priors(f),
    };
    for (frame_signal *s = f->signal; s->kind; s++)
        s->filled &= !s->kind->is_inside;
    if (!detector_run_batch(f->detector, &batch, error)) {
        detector_blame(&link->receiver, f->id.index, batch.failed, error);
        return false;
    }
    for (int g = 0; g < link->grid.subblocks; g++) {
        cplx x[MAX_TX * MAX_N];
        link->modem.scheme->map(&link->modem, batch.bits + g * link->modem.block_bits, x);
        block_write(decided, g, x);
        if (batch.bit_llr)
            block_write(llrs, g, batch.bit_llr + g * link->modem.block_bits);
    }
    decided->filled = true;
    llrs->filled = batch.bit_llr != NULL;
    return true;
}

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    error_write(text, "Decided each subblock with %s%s.",
                receiver_has_own_detector(&link->receiver) ? link->receiver.user.title
                                                           : link->receiver.detector->entry.name,
                f->round ? " again, with what the decoder has learnt as priors" : "");
    if (f->round && equalizer_weighs_words(&link->receiver))
        error_append(text, " The equalizer had them first, and made y and H anew.");
    if (!receiver_sees_extra_noise(&link->receiver) || link->receiver.equalizer)
        return;
    if (link->receiver.receiver_noise == NOISE_THERMAL) {
        error_append(text, " It expected only the thermal noise, N0F.");
        return;
    }
    const char *causes[3];
    int count = 0;
    if (receiver_sees_interference(&link->receiver))
        causes[count++] = "interference";
    if (radio_has_distortion(&link->radio))
        causes[count++] = "distortion";
    if (link->receiver.estimator || link->receiver.csi_error > 0)
        causes[count++] = "the estimate's error";
    error_append(text, " It took the noise as %.3g: N0F = %.3g, plus", f->belief.n0, f->n0);
    for (int i = 0; i < count; i++)
        error_append(text, "%s %s", !i ? "" : i + 1 < count ? "," : " and", causes[i]);
    error_append(text, ".");
}

const stage_kind detect_stage = {
    .name = "detect",
    .outputs = {{&prior_signal, NULL},
                {&decided_signal, NULL},
                {&estimate_signal, NULL},
                {&gain_signal, NULL},
                {&variance_signal, NULL},
                {&llr_signal, NULL},
                {&bit_llr_signal, NULL}},
    .run = detect,
    .is_modelled = always,
    .describe = describe,
    .view = "constellation",
};
