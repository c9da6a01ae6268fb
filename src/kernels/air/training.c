#include "kernels/air/training.h"

training training_prepare(const estimator *exact, arena *memory) {
    const link_receiver *receiver = exact->receiver;
    const link_grid *grid = receiver->grid;
    training s = {exact, rows_take(grid, receiver->tx, 1, memory),
                  rows_take(grid, (grid->closing ? 2 : 1) * receiver->tx, receiver->rx, memory)};
    if (receiver->estimator == &lmmse_estimator)
        s.lmmse = lmmse_lanes_prepare(exact, memory);
    for (int k = 0; !memory->failed && k < grid->used; k++)
        for (int t = 0, at = grid_used_subcarrier(grid, k); t < receiver->tx; t++)
            lane_set(&s.unchirp[t * symbol_rows(grid) + at / LANES], at % LANES,
                     1 / estimator_training(exact, t, k));
    return s;
}

static vc *estimate_of(const training *s, int t, bool is_closing) {
    const link_receiver *receiver = s->exact->receiver;
    return s->estimates +
           (is_closing * receiver->tx + t) * symbol_rows(receiver->grid) * receiver->rx;
}

/* For a kind without a vector form. */
static void refine_in_double(const estimator *e, training_conditions given, int t, vc *h) {
    const link_grid *grid = e->receiver->grid;
    for (int r = 0, rx = e->receiver->rx; r < rx; r++) {
        for (int k = 0; k < grid->used; k++) {
            const int at = grid_used_subcarrier(grid, k);
            e->band[k] = lane_get(&h[at / LANES * rx + r], at % LANES);
        }
        e->receiver->estimator->refine(e, given, (antenna_pair){r, t}, e->band);
        for (int k = 0; k < grid->used; k++) {
            const int at = grid_used_subcarrier(grid, k);
            lane_set(&h[at / LANES * rx + r], at % LANES, e->band[k]);
        }
    }
}

void training_learn(const training *s, int t, bool is_closing, training_conditions given,
                    const vc *y) {
    const link_receiver *receiver = s->exact->receiver;
    const int rx = receiver->rx, rows = symbol_rows(receiver->grid);
    vc *h = estimate_of(s, t, is_closing);
    for (int row = 0; row < rows; row++)
        for (int r = 0; r < rx; r++)
            h[row * rx + r] = mul(y[row * rx + r], s->unchirp[t * rows + row]);
    if (s->lmmse.exact)
        lmmse_lanes_refine(&s->lmmse, given, t, h);
    else if (receiver->estimator->refine)
        refine_in_double(s->exact, given, t, h);
}

void training_recall(const training *s, int symbol, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    const link_grid *grid = receiver->grid;
    const int tx = receiver->tx, count = symbol_rows(grid) * receiver->rx;
    for (int t = 0; t < tx; t++) {
        const vc *opening = estimate_of(s, t, false),
                 *closing = estimate_of(s, t, grid->closing > 0);
        const vf share =
            splat((float)grid_since_training(t, symbol) / (float)grid_training_distance(grid));
        for (int i = 0; i < count; i++)
            h[i * tx + t] = add_scaled(opening[i], sub(closing[i], opening[i]), share);
    }
}
