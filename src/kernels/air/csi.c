#include "kernels/air/csi.h"

#include "kernels/air/draws.h"
#include "kernels/air/whitening.h"

bool csi_prepare(csi_lanes *c, const link_receiver *receiver, cancel_flag cancel, arena *memory,
                 imlab_error *error) {
    const link_grid *grid = receiver->grid;
    const int pairs = receiver->rx * receiver->tx;
    *c = (csi_lanes){.receiver = receiver,
                     .n0 = NAN,
                     .h = rows_take(grid, grid->slots, pairs, memory),
                     .normals = TAKE(memory, vc, pairs + 1),
                     .missed = TAKE(memory, vf, symbol_rows(grid))};
    if (!belief_prepare(&c->model, receiver, cancel, memory, error))
        return false;
    if (grid->training)
        c->training = training_prepare(&c->model.estimator, memory);
    else if (estimator_learns(receiver))
        c->comb = comb_prepare(&c->model.estimator, memory);
    if (estimator_errs_by_cell(receiver)) {
        c->errors = TAKE(memory, double, grid->symbols * grid->nfft);
        c->gain = rows_take(grid, grid->symbols, 1, memory);
    }
    c->is_steady = c->comb.receiver
                       ? c->comb.is_steady
                       : !receiver_sees_motion(receiver) ||
                             (receiver->estimator && receiver->estimator->holds_first_h);
    return arena_check(memory, error);
}

static void weigh_cells(csi_lanes *c) {
    const link_grid *grid = c->receiver->grid;
    belief_expect_errors(&c->model, &c->belief, c->errors);
    belief_take_errors(&c->model, &c->belief, c->errors);
    for (int symbol = 0; symbol < grid->symbols; symbol++)
        for (int k = 0; k < grid->nfft; k++)
            c->gain[symbol * symbol_rows(grid) + k / LANES].re[k % LANES] =
                (float)belief_cell_gain(&c->belief, symbol * grid->nfft + k);
}

void csi_start_frame(csi_lanes *c, frame_id frame, double n0) {
    c->frame = frame;
    c->all_missed = 0;
    if (n0 == c->n0)
        return;
    c->belief = belief_of(&c->model, n0, no_stage_effects());
    if (c->errors)
        weigh_cells(c);
    comb_tune(&c->comb, c->belief.training);
    c->n0 = cancelled(c->model.estimator.cancel) ? NAN : n0;
}

void csi_learn(const csi_lanes *c, int symbol, const vc *y) {
    const link_grid *grid = c->receiver->grid;
    if (grid->training)
        training_learn(&c->training, grid->symbol[symbol].trainer, grid_is_closing(grid, symbol),
                       c->belief.training, y);
    else
        comb_learn(&c->comb, symbol, y);
}

static void disturb(const csi_lanes *c, const vc *truth, vc *h) {
    const link_grid *grid = c->receiver->grid;
    const int pairs = c->receiver->rx * c->receiver->tx;
    const vf deviation = splat((float)sqrt(receiver_csi_variance(c->receiver, c->n0)));
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++) {
        draw_normals(c->frame, DRAW_CSI_ERROR, row_numbers(row), c->normals, pairs);
        for (int i = 0, at = row * pairs; i < pairs; i++, at++)
            h[at] = add_scaled(truth[at], c->normals[i], deviation);
    }
}

static void make_h(const csi_lanes *c, int symbol, const vc *truth, vc *h) {
    if (c->receiver->grid->training)
        training_recall(&c->training, c->is_steady ? 0 : symbol, h);
    else if (c->comb.receiver)
        comb_recall(&c->comb, symbol, h);
    else if (!c->receiver->estimator)
        disturb(c, truth, h);
}

static void compare(const csi_lanes *c, const vc *truth, const vc *h) {
    const link_grid *grid = c->receiver->grid;
    const int pairs = c->receiver->rx * c->receiver->tx;
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++) {
        vf sum = {0};
        for (int at = row * pairs; at < (row + 1) * pairs; at++)
            sum += squared(sub(h[at], truth[at]));
        c->missed[row] = sum;
    }
}

const vc *csi_recall(csi_lanes *c, int symbol, int slot, const vc *truth) {
    const link_grid *grid = c->receiver->grid;
    const bool is_new = !c->is_steady || symbol <= grid_symbol_of(grid, 0);
    vc *h =
        c->h + (c->is_steady ? 0 : slot * symbol_rows(grid) * c->receiver->rx * c->receiver->tx);
    if (is_new)
        make_h(c, symbol, truth, h);
    if (is_new || receiver_sees_motion(c->receiver))
        compare(c, truth, h);
    vf sum = {0};
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++)
        sum += where(carries_data(grid->symbol[symbol].layout, row), c->missed[row]);
    c->all_missed += add_up(sum);
    return h;
}

void csi_whiten(const csi_lanes *c, int symbol, int batch, int n, vc *y, vc *h) {
    const link_grid *grid = c->receiver->grid;
    const int rx = c->receiver->rx, pairs = rx * c->receiver->tx;
    if (c->belief.cell_errors) {
        vc gain;
        rows_gather(grid->symbol[symbol].layout, c->gain + symbol * symbol_rows(grid), 1, batch, n,
                    &gain);
        for (int r = 0; r < rx; r++)
            y[r] = scale(y[r], gain.re);
        for (int i = 0; i < pairs; i++)
            h[i] = scale(h[i], gain.re);
    }
    if (c->belief.whitening.rows == rx)
        whiten_lanes(c->receiver, &c->belief.whitening, y, h);
}
