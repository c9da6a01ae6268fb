/* The receiver's own H, which later stages get in the place of the true one. */
#include "chain/stage.h"
#include "estimate/users.h"
#include <inttypes.h>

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

/* The oscillator's phase starts at 0. */
static void hold_first_response(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const frame_signal *response = frame_find(f, &response_signal);
    const int size = link->grid.nfft * link->rx * link->tx;
    if (link->propagation.doppler > 0 && !response->pinned)
        multipath_first_response(&f->multipath, frame_input(f, &taps_signal)->values, out->values);
    else
        COPY(out->values, response->values, size);
    for (int symbol = 1; symbol < out->shape.dims[0] / link->grid.nfft; symbol++)
        COPY(out->values + symbol * size, out->values, size);
}

static shape csi_shape(const imlab_link *link) {
    shape size = known_h_shape(link);
    if (estimator_learns(&link->receiver) && estimator_errs_by_cell(&link->receiver))
        size.dims[0] = grid_frame_symbols(&link->grid) * link->grid.nfft;
    return size;
}

static shape variance_shape(const imlab_link *link) {
    return estimator_errs_by_cell(&link->receiver)
               ? (shape){1, {grid_frame_symbols(&link->grid) * link->grid.nfft}}
               : (shape){0};
}

const signal_kind csi_signal = {
    .name = "csi",
    .axes = "[k][r][t]",
    .help = "The receiver's H, with an estimator, csi_q or csi_error.",
    .type = ELEMENT_COMPLEX,
    .shape = csi_shape,
    .replaces = &response_signal,
};

static const signal_kind csi_noise_signal = {
    .name = "csi_noise",
    .axes = "[k]",
    .help = "What the estimate's error is taken to add to each cell's noise.",
    .type = ELEMENT_REAL,
    .shape = variance_shape,
};

static bool ask_user(frame *f, frame_signal *csi, frame_signal *noise, imlab_error *error) {
    imlab_error problem;
    csi->filled = noise->filled =
        users_estimate(&f->model.estimator, frame_input(f, &spectrum_signal)->values, f->n0,
                       csi->values, noise->reals, &problem);
    return csi->filled || FAIL(error, "estimator \"%s\" failed in frame %" PRIu64 ": %s",
                               f->link->receiver.own_estimator.name, f->id.index, problem.message);
}

static bool estimate_channel(frame *f, imlab_error *error) {
    const link_receiver *receiver = &f->link->receiver;
    frame_signal *csi = frame_find(f, &csi_signal), *noise = frame_find(f, &csi_noise_signal);
    if (receiver->own_estimator.name)
        return ask_user(f, csi, noise, error);
    if (!receiver->estimator)
        disturb_response(f, csi);
    else if (receiver->estimator->holds_first_h)
        hold_first_response(f, csi);
    else
        estimator_run(&f->model.estimator, frame_input(f, &spectrum_signal)->values,
                      f->belief.training, csi->values);
    if (noise->data)
        belief_expect_errors(&f->model, &f->belief, noise->reals);
    csi->filled = true;
    noise->filled = noise->data != NULL;
    return true;
}

static void believe(frame *f) {
    const frame_signal *noise = frame_find(f, &csi_noise_signal);
    for (int i = 0; noise->pinned && i < noise->shape.dims[0]; i++)
        noise->reals[i] = fmax(0, noise->reals[i]);
    if (noise->data)
        belief_take_errors(&f->model, &f->belief, noise->reals);
}

static bool applies(const imlab_link *link) {
    return !receiver_knows_h(&link->receiver);
}

static bool is_modelled(const imlab_link *link) {
    return !link->receiver.estimator;
}

estimate_quality frame_measure_estimate(const frame *f) {
    const link_grid *grid = &f->link->grid;
    const frame_signal *csi = frame_find(f, &csi_signal);
    const frame_signal *truth = frame_input_of(f, &response_signal, csi->stage);
    const int pairs = f->link->rx * f->link->tx;
    const cplx gain = f->belief.stage_gain, given = estimator_learns(&f->link->receiver) ? 1 : gain;
    const double share = 1.0 / grid_data_cells(grid) / pairs;
    estimate_quality sum = {0};
    for (int cell = 0; csi->data && truth->data && cell < grid_frame_symbols(grid) * grid->nfft;
         cell++) {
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
    const link_receiver *receiver = &f->link->receiver;
    if (estimator_learns(receiver))
        error_write(text, "Estimated H from the %s by %s",
                    receiver->grid->training ? "training" : "pilots", estimator_title(receiver));
    else if (receiver->estimator)
        error_write(text, "Gave the receiver the H of the frame's first sample");
    else
        error_write(text, "Gave the receiver H plus an error");
    if (f->link->radio.is_recorded)
        error_append(text, ". A recording has no true H to hold it against.");
    else if (f->belief.training.filtered_share > 0)
        error_append(text, ", with your stage's filter in it.");
    else if (found.mse == 0)
        error_append(text, ". It has no error.");
    else if (found.mse >= found.power)
        error_append(text, ". The error is larger than the channel.");
    else
        error_append(text, ". The error is %.1f dB below the channel.",
                     10 * log10(found.power / found.mse));
}

const stage_kind estimate_stage = {
    .name = "estimate",
    .outputs = {{&csi_signal, NULL}, {&csi_noise_signal, NULL}},
    .run = estimate_channel,
    .after = believe,
    .applies = applies,
    .is_modelled = is_modelled,
    .has_kernel = true,
    .describe = describe,
    .view = "channel",
};
