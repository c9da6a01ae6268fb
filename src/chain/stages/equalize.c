/* An equalizer undoes the channel and the waveform for all cells of the frame. */
#include "chain/stage.h"
#include <inttypes.h>

static shape passes_shape(const imlab_link *link) {
    const shape one = tx_shape(link);
    return equalizer_weighs_words(&link->receiver)
               ? (shape){3, {link->receiver.equalizer->passes, one.dims[0], one.dims[1]}}
               : (shape){0};
}

static const signal_kind passes_signal = {
    .name = "passes",
    .axes = "[pass][t][k]",
    .help = "The estimates after each pass of ep. No stage reads them.",
    .type = ELEMENT_COMPLEX,
    .shape = passes_shape,
};

static const signal_kind equalized_signal = {
    .name = "equalized",
    .axes = "[t][k]",
    .help = "An equalizer's unbiased estimate of each cell of data.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_shape,
};

static const signal_kind uncertainty_signal = {
    .name = "uncertainty",
    .axes = "[t][k]",
    .help = "The variance of that estimate.",
    .type = ELEMENT_REAL,
    .shape = tx_shape,
};

/* From the equalizer's [t][symbol][used] to a signal's [t][k]. */
static int place_of(const frame *f, int i) {
    const link_grid *grid = &f->link->grid;
    const int cells = f->equalizer.cells;
    return i / cells * grid_frame_symbols(grid) * grid->nfft + waveform_position(grid, i % cells);
}

static bool filter(void *context, gaussians prior, double *left, imlab_error *error) {
    return dense_filter(&((frame *)context)->dense, prior, left, error);
}

static void weigh_words(void *context, gaussians estimate, gaussians posterior) {
    dense_weigh_words(&((frame *)context)->dense, estimate, posterior);
}

static void keep_pass(void *context, int pass, gaussians estimate) {
    frame *f = context;
    frame_signal *passes = frame_find(f, &passes_signal);
    passes->filled = passes->data != NULL;
    for (int i = 0; passes->data && i < f->link->tx * f->equalizer.cells; i++)
        passes->values[pass * passes->shape.dims[1] * passes->shape.dims[2] + place_of(f, i)] =
            estimate.mean[i];
}

static bool run_equalizer(frame *f, bool keeps_passes, imlab_error *error) {
    const char *own = f->link->receiver.own_equalizer.name;
    const equalizer_steps steps = {filter, weigh_words, keeps_passes ? keep_pass : NULL, f};
    imlab_error problem;
    if (!own)
        return equalizer_run(&f->equalizer, &steps, error);
    if (users_equalize(&f->own_equalizer, &problem))
        return true;
    return cancelled(f->cancel) ? FAIL_CANCELLED(error)
                                : FAIL(error, "equalizer \"%s\" failed in frame %" PRIu64 ": %s",
                                       own, f->id.index, problem.message);
}

static bool equalize(frame *f, imlab_error *error) {
    frame_signal *estimate = frame_find(f, &equalized_signal),
                 *variance = frame_find(f, &uncertainty_signal);
    if (!f->round)
        frame_observe(f);
    f->dense.prior = frame_priors(f);
    if (!run_equalizer(f, true, error))
        return false;
    for (int i = 0; i < f->link->tx * f->equalizer.cells; i++) {
        estimate->values[place_of(f, i)] = f->equalizer.estimate.mean[i];
        variance->reals[place_of(f, i)] = f->equalizer.estimate.variance[i];
    }
    estimate->filled = variance->filled = true;
    return true;
}

/* A user may have overwritten them. */
static void take_signals(frame *f) {
    const frame_signal *estimate = frame_find(f, &equalized_signal),
                       *variance = frame_find(f, &uncertainty_signal);
    for (int i = 0; i < f->link->tx * f->equalizer.cells; i++) {
        f->equalizer.estimate.mean[i] = estimate->values[place_of(f, i)];
        f->equalizer.estimate.variance[i] = variance->reals[place_of(f, i)];
    }
}

void frame_gather_equalized(const frame *f, cplx *y, cplx *h) {
    const equalizer *e = &f->equalizer;
    const int tx = f->link->tx, count = f->link->grid.subblocks * f->link->modem.n;
    ZERO(h, count * tx * tx);
    for (int i = 0; i < count * tx; i++) {
        const int at = i % tx * e->cells + e->cell_of[i / tx];
        const double gain = equalizer_detector_gain(f->belief.n0, e->estimate.variance[at]);
        y[i] = gain * e->estimate.mean[at];
        h[i * tx + i % tx] = gain;
    }
}

bool frame_equalize_with(frame *f, const double *prior, cplx *y, cplx *h, imlab_error *error) {
    f->dense.prior = prior;
    const bool ok = run_equalizer(f, false, error);
    frame_gather_equalized(f, y, h);
    take_signals(f);
    return ok;
}

static bool applies(const imlab_link *link) {
    return link->receiver.equalizer != NULL;
}

static void describe(const frame *f, imlab_error *text) {
    static const char *const knowledge[] = {
        [MOTION_NONE] = "each subcarrier alone, with its mean H",
        [MOTION_TRUE] = "each symbol as a whole, knowing how H moves within it",
        [MOTION_ESTIMATED] = "each symbol as a whole, with H's slope from the symbols around",
    };
    const link_receiver *receiver = &f->link->receiver;
    const cplx *sent = frame_find(f, &subcarriers_signal)->values,
               *found = frame_find(f, &equalized_signal)->values;
    double power = 0, missed = 0;
    for (int i = 0; i < receiver->tx * f->equalizer.cells; i++)
        if (f->equalizer.is_data[i % f->equalizer.cells]) {
            power += energy(sent[place_of(f, i)]);
            missed += energy(found[place_of(f, i)] - sent[place_of(f, i)]);
        }
    if (receiver->own_equalizer.name)
        error_write(text, "Equalized by %s", equalizer_title(receiver));
    else
        error_write(text, "Equalized %s", knowledge[f->equalizer.observation.source]);
    if (equalizer_weighs_words(receiver))
        error_append(text, ", in %d passes that each use what the words allow",
                     receiver->equalizer->passes);
    if (receiver->grid->waveform && !receiver->own_equalizer.name)
        error_append(text, ", and undid the map");
    error_append(text, ". The cells' signal-to-error ratio is %.1f dB.",
                 10 * log10(power / fmax(missed, 1e-30 * power)));
}

const stage_kind equalize_stage = {
    .name = "equalize",
    .outputs = {{&passes_signal, NULL}, {&equalized_signal, NULL}, {&uncertainty_signal, NULL}},
    .run = equalize,
    .after = take_signals,
    .applies = applies,
    .has_kernel = true,
    .describe = describe,
    .view = "passes",
};
