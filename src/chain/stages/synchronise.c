/* A frame of a recording, as the folder `recording` has found and corrected it. */
#include "chain/stage.h"
#include "channel/ofdm.h"

static shape timing_shape(const imlab_link *link) {
    (void)link;
    return (shape){1, {TIMING_POINTS}};
}

static const signal_kind timing_signal = {
    .name = "timing",
    .axes = "[d]",
    .help = "In a recording, how alike two halves of a preamble are. No stage reads it.",
    .type = ELEMENT_REAL,
    .shape = timing_shape,
};

static bool check_fed(frame *f, imlab_error *error) {
    return f->recorded.spectrum || FAIL(error, "the frame has no recording");
}

static void show_timing(frame *f, const frame_signal *out) {
    for (int i = 0; f->recorded.timing && i < TIMING_POINTS; i++)
        out->reals[i] = creal(f->recorded.timing[i]);
}

/* The symbols are made anew at the link's own clock, so each prefix is a copy. */
static void make_samples(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const link_grid *grid = &link->grid;
    for (int i = 0; i < link->rx * grid_frame_symbols(grid); i++) {
        ofdm_modulate(grid, f->plan, f->recorded.spectrum + i * grid->nfft, f->scratch,
                      time_scale(&link->modem));
        ofdm_add_prefix(grid, f->scratch, out->values + i * grid_symbol_length(grid));
    }
}

static void describe(const frame *f, imlab_error *text) {
    error_write(
        text,
        "Found the preamble %.4g s into the recording. Undid a carrier offset of %.1f Hz, a "
        "clock that is %.1f ppm off, DC and the gain. The noise is N0F = %.3g.",
        f->recorded.seconds, f->recorded.cfo, 1e6 * f->recorded.clock, f->n0);
}

const stage_kind synchronise_stage = {
    .name = "synchronise",
    .outputs = {{&timing_signal, show_timing}, {&received_signal, make_samples}},
    .run = check_fed,
    .origin = ONLY_RECORDED,
    .has_kernel = true,
    .describe = describe,
    .view = "timing",
};
