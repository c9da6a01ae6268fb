#include "kernels/air/training.h"

#include "kernels/air/response.h"

training training_prepare(const estimator *exact, arena *memory) {
    const link_receiver *receiver = exact->receiver;
    const link_grid *grid = receiver->grid;
    int rank = exact->covariance.rank;
    training s = {exact,
                  rows_take(grid, receiver->tx, 1, memory),
                  rows_take(grid, 1, 1, memory),
                  rows_take(grid, 1, rank, memory),
                  TAKE(memory, float, receiver->rx *rank),
                  TAKE(memory, float, receiver->rx *rank),
                  rows_take(grid, (grid->closing ? 2 : 1) * receiver->tx, receiver->rx, memory)};
    for (int k = 0; !memory->failed && k < grid->used; k++) {
        int row = grid_used_subcarrier(grid, k) / LANES,
            lane = grid_used_subcarrier(grid, k) % LANES;
        for (int t = 0; t < receiver->tx; t++)
            lane_set(&s.unchirp[t * symbol_rows(grid) + row], lane,
                     1 / estimator_pilot(exact, t, k));
        lane_set(&s.direct[row], lane, exact->direct[k]);
        for (int i = 0; i < rank; i++)
            lane_set(&s.basis[row * rank + i], lane, exact->covariance.basis[k * rank + i]);
    }
    return s;
}

void training_place_pilots(const training *s, vc *sent) {
    const link_receiver *receiver = s->exact->receiver;
    const link_grid *grid = receiver->grid;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++)
        for (int k = 0, t = grid->symbol[symbol].trainer; t != NO_TRAINER && k < grid->used; k++) {
            int at = grid_used_subcarrier(grid, k), row = symbol * symbol_rows(grid) + at / LANES;
            lane_set(&sent[row * receiver->tx + t], at % LANES, estimator_pilot(s->exact, t, k));
        }
}

static vc *estimate_of(const training *s, int t, bool is_closing) {
    const link_receiver *receiver = s->exact->receiver;
    return s->estimates +
           (is_closing * receiver->tx + t) * symbol_rows(receiver->grid) * receiver->rx;
}

/* As in estimate/estimator.c. The way back from the components is a sum like that over the paths.
 */
static void smooth(const training *s, training_conditions given, int t, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    const int rank = s->exact->covariance.rank, rx = receiver->rx,
              rows = symbol_rows(receiver->grid);
    const double elsewhere = estimator_keeps(s->exact, given, t, rank);
    for (int i = 0; i < rank; i++) {
        const double weight = estimator_keeps(s->exact, given, t, i) - elsewhere;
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

static void add_mean(const training *s, int t, double sign, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    for (int r = 0; r < receiver->rx; r++) {
        float mean = (float)(sign * estimator_mean(receiver, r, t));
        for (int row = 0; mean != 0 && row < symbol_rows(receiver->grid); row++)
            h[row * receiver->rx + r] =
                add_scaled(h[row * receiver->rx + r], s->direct[row], splat(mean));
    }
}

void training_learn(const training *s, int t, bool is_closing, double n0, const vc *y) {
    const link_receiver *receiver = s->exact->receiver;
    const int rx = receiver->rx, rows = symbol_rows(receiver->grid);
    vc *h = estimate_of(s, t, is_closing);
    for (int row = 0; row < rows; row++)
        for (int r = 0; r < rx; r++)
            h[row * rx + r] = mul(y[row * rx + r], s->unchirp[t * rows + row]);
    if (receiver->estimator != ESTIMATOR_LMMSE)
        return;
    add_mean(s, t, -1, h);
    smooth(s, (training_conditions){n0}, t, h);
    add_mean(s, t, 1, h);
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
