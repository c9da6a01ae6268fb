#include "kernels/air/lmmse.h"

#include "kernels/air/response.h"

lmmse_lanes lmmse_lanes_prepare(const estimator *exact, arena *memory) {
    const link_grid *grid = exact->receiver->grid;
    const int rank = exact->covariance.rank, components = exact->receiver->rx * rank;
    lmmse_lanes s = {exact, rows_take(grid, 1, 1, memory), rows_take(grid, 1, rank, memory),
                     TAKE(memory, float, components), TAKE(memory, float, components)};
    for (int k = 0; !memory->failed && k < grid->used; k++) {
        const int row = grid_used_subcarrier(grid, k) / LANES,
                  lane = grid_used_subcarrier(grid, k) % LANES;
        lane_set(&s.direct[row], lane, lmmse_direct(exact)[k]);
        for (int i = 0; i < rank; i++)
            lane_set(&s.basis[row * rank + i], lane, exact->covariance.basis[k * rank + i]);
    }
    return s;
}

/* The way back from the components is a sum like that over the paths.
 */
static void smooth(const lmmse_lanes *s, training_conditions given, int t, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    const int rank = s->exact->covariance.rank, rx = receiver->rx,
              rows = symbol_rows(receiver->grid);
    const double elsewhere = lmmse_weight(s->exact, given, t, rank);
    for (int i = 0; i < rank; i++) {
        const double weight = lmmse_weight(s->exact, given, t, i) - elsewhere;
        for (int r = 0; r < rx; r++) {
            cplx kept = rows_correlate(s->basis + i, rank, h + r, rx, rows) * weight;
            s->re[r * rank + i] = (float)creal(kept);
            s->im[r * rank + i] = (float)cimag(kept);
        }
    }
    const pair_gains components = {s->re, s->im, rank, rx, rank};
    for (int row = 0; row < rows; row++, h += rx) {
        vc sum[MAX_RX];
        response_sum(&components, s->basis + row * rank, elsewhere > 0 ? sum : h, 0);
        for (int r = 0; elsewhere > 0 && r < rx; r++)
            h[r] = add_scaled(sum[r], h[r], splat((float)elsewhere));
    }
}

static void add_mean(const lmmse_lanes *s, int t, double sign, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    for (int r = 0; r < receiver->rx; r++) {
        float mean = (float)(sign * estimator_mean(receiver, r, t));
        for (int row = 0; mean != 0 && row < symbol_rows(receiver->grid); row++)
            h[row * receiver->rx + r] =
                add_scaled(h[row * receiver->rx + r], s->direct[row], splat(mean));
    }
}

void lmmse_lanes_refine(const lmmse_lanes *s, training_conditions given, int t, vc *h) {
    add_mean(s, t, -1, h);
    smooth(s, given, t, h);
    add_mean(s, t, 1, h);
}
