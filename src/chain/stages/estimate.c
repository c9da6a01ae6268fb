/* The receiver's own H, which later stages get in the place of the true one. */
#include "chain/stage.h"

/* H + E, with E drawn once for each subcarrier. */
static void disturb_response(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const cplx *response = frame_input(f, &response_signal)->values;
    int pairs = link->rx * link->tx;
    double deviation = sqrt(receiver_csi_variance(&link->receiver, f->n0));
    for (int k = 0; k < out->shape.dims[0]; k++) {
        cplx *csi = out->values + k * pairs;
        random_normals(f->id, DRAW_CSI_ERROR, k % link->grid.nfft, csi, pairs);
        for (int i = 0; i < pairs; i++)
            csi[i] = response[k * pairs + i] + deviation * csi[i];
    }
}

static void estimate_channel(frame *f, const frame_signal *out) {
    if (f->link->grid.training)
        estimator_run(&f->model.estimator, frame_input(f, &spectrum_signal)->values,
                      f->belief.training, out->values);
    else
        disturb_response(f, out);
}

const signal_kind csi_signal = {
    .name = "csi",
    .axes = "[k][r][t]",
    .help = "The receiver's H, with an estimator, csi_q or csi_error.",
    .type = ELEMENT_COMPLEX,
    .shape = known_h_shape,
    .replaces = &response_signal,
};

static bool applies(const imlab_link *link) {
    return !receiver_knows_h(&link->receiver);
}

static bool is_modelled(const imlab_link *link) {
    return !link->grid.training;
}

estimate_quality frame_measure_estimate(const frame *f) {
    const link_grid *grid = &f->link->grid;
    const frame_signal *csi = frame_find(f, &csi_signal);
    const frame_signal *truth = frame_input_of(f, &response_signal, csi->stage);
    const int pairs = f->link->rx * f->link->tx;
    const cplx gain = f->belief.stage_gain, given = grid->training ? 1 : gain;
    const double share = 1.0 / grid_data_cells(grid) / pairs;
    estimate_quality sum = {0};
    for (int cell = 0; csi->data && cell < grid_frame_symbols(grid) * grid->nfft; cell++) {
        if (grid->symbol[cell / grid->nfft].layout->cell[cell % grid->nfft] != CELL_DATA)
            continue;
        const cplx *known = csi->values + cell % csi->shape.dims[0] * pairs;
        const cplx *h = truth->values + cell % truth->shape.dims[0] * pairs;
        for (int i = 0; i < pairs; i++) {
            sum.mse += share * energy(given * known[i] - gain * h[i]);
            sum.power += share * energy(gain * h[i]);
        }
    }
    return sum;
}

static void describe(const frame *f, imlab_error *text) {
    const estimate_quality found = frame_measure_estimate(f);
    if (f->link->grid.training)
        error_write(text, "Estimated H from the training by %s",
                    f->link->receiver.estimator->title);
    else
        error_write(text, "Gave the receiver H plus an error");
    if (f->belief.training.filtered_share > 0)
        error_append(text, ", with your stage's filter in it.");
    else
        error_append(text, ". The error is %.1f dB below the channel.",
                     10 * log10(found.power / found.mse));
}

const stage_kind estimate_stage = {
    .name = "estimate",
    .outputs = {{&csi_signal, estimate_channel}},
    .applies = applies,
    .is_modelled = is_modelled,
    .has_kernel = true,
    .describe = describe,
    .view = "channel",
};
