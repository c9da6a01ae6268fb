/* Each subblock's y and H are gathered for the detector. */
#include "chain/stage.h"
#include "scheme/parts/slots.h"

static shape y_shape(const imlab_link *link) {
    return (shape){3, {link->grid.subblocks, link->modem.n, link->receiver.h_rows}};
}

static shape h_shape(const imlab_link *link) {
    return (shape){4, {link->grid.subblocks, link->modem.n, link->receiver.h_rows, link->tx}};
}

/* y[r] and h[r][t] at one of the frame's positions. */
static void gather_position(const frame *f, const frame_signal *known, const cplx *spectrum,
                            int position, cplx *y, cplx *h) {
    const imlab_link *link = f->link;
    const int pairs = link->rx * link->tx,
              length = grid_frame_symbols(&link->grid) * link->grid.nfft;
    for (int r = 0; r < link->rx; r++)
        y[r] = spectrum[r * length + position];
    COPY(h, known->values + position % known->shape.dims[0] * pairs, pairs);
    const cplx stage_gain = estimator_learns(&link->receiver) ? 1 : f->belief.stage_gain;
    for (int i = 0; stage_gain != 1 && i < pairs; i++)
        h[i] *= stage_gain;
    const double gain = belief_cell_gain(&f->belief, position);
    for (int i = 0; gain != 1 && i < pairs + link->rx; i++)
        *(i < pairs ? h + i : y + i - pairs) *= gain;
    if (f->belief.whitening.rows == link->rx)
        whitening_apply(&link->receiver, &f->belief.whitening, y, h);
}

static bool gather(frame *f, imlab_error *error) {
    (void)error;
    const imlab_link *link = f->link;
    frame_signal *all_y = frame_find(f, &y_signal), *all_h = frame_find(f, &h_signal);
    all_y->filled = all_h->filled = true;
    if (link->receiver.equalizer) {
        frame_gather_equalized(f, all_y->values, all_h->values);
        return true;
    }
    const frame_signal *known = frame_input(f, &response_signal);
    const cplx *spectrum = frame_input(f, &spectrum_signal)->values;
    for (int cell = 0; cell < link->grid.subblocks * link->modem.n && !cancelled(f->cancel);
         cell++) {
        cplx *y = all_y->values + cell * link->receiver.h_rows,
             *h = all_h->values + cell * link->receiver.h_rows * link->tx;
        for (int slot = 0; slot < link->grid.slots; slot++)
            gather_position(f, known, spectrum,
                            grid_position(&link->grid, cell / link->modem.n, cell % link->modem.n) +
                                slot * link->grid.nfft,
                            y + slot * link->rx, h + slot * link->rx * link->tx);
        slots_fold(&link->receiver, y, h);
        if (f->belief.whitening.rows > link->rx)
            whitening_apply(&link->receiver, &f->belief.whitening, y, h);
    }
    return true;
}

const signal_kind y_signal = {
    .name = "y",
    .axes = "[g][n][r]",
    .help = "Each subblock as the detector gets it, with its noise made white.",
    .type = ELEMENT_COMPLEX,
    .shape = y_shape,
};

const signal_kind h_signal = {
    .name = "h",
    .axes = "[g][n][r][t]",
    .help = "Each subblock's channel gains, as the detector gets them.",
    .type = ELEMENT_COMPLEX,
    .shape = h_shape,
};

static void describe(const frame *f, imlab_error *text) {
    if (f->link->receiver.equalizer) {
        error_write(text, "Gathered each subblock's estimates as y. H is diagonal, and large where "
                          "the equalizer is sure.");
        return;
    }
    error_write(text, "Gathered each subblock's y and H for the detector.");
    if (f->belief.cell_errors && f->belief.training.cell_error > 0)
        error_append(text, " Where the estimate is less sure, both were scaled down, so that all "
                           "cells have the same noise.");
    if (f->belief.whitening.rows)
        error_append(
            text, " Of the noise, %.0f %% comes through H, so both were filtered to make it white.",
            100 * (1 - pow(f->belief.whitening.gain, -2)));
}

const stage_kind deinterleave_stage = {
    .name = "deinterleave",
    .outputs = {{&y_signal, NULL}, {&h_signal, NULL}},
    .run = gather,
    .is_modelled = always,
    .describe = describe,
    .view = "constellation",
};
