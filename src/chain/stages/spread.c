/* A waveform other than OFDM takes the cells to the subcarriers. Training stays as it is. */
#include "chain/stage.h"

static void spread(frame *f, const frame_signal *out) {
    const link_grid *grid = &f->link->grid;
    const int cells = f->equalizer.cells;
    cplx *values = f->equalizer.estimate.mean;
    memcpy(out->data, frame_input(f, &subcarriers_signal)->data, signal_bytes(out));
    for (int t = 0; t < grid->tx; t++) {
        cplx *own = out->values + t * out->shape.dims[1];
        for (int cell = 0; cell < cells; cell++)
            values[cell] = own[waveform_position(grid, cell)];
        waveform_run(&f->equalizer.map, TO_SUBCARRIERS, values, 1);
        for (int cell = 0; cell < cells; cell++)
            own[waveform_position(grid, cell)] = values[cell];
    }
}

static const signal_kind spread_signal = {
    .name = "spread",
    .axes = "[t][k]",
    .help = "With a waveform, the subcarriers that its map makes of those cells.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_shape,
    .replaces = &subcarriers_signal,
};

static bool applies(const imlab_link *link) {
    return link->grid.waveform != NULL;
}

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "%s", f->link->grid.waveform->sentence);
}

const stage_kind spread_stage = {
    .name = "spread",
    .outputs = {{&spread_signal, spread}},
    .applies = applies,
    .has_kernel = true,
    .describe = describe,
    .view = "cells",
};
