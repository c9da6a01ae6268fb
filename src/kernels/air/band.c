#include "kernels/air/band.h"

band band_prepare(const link_propagation *propagation, arena *memory) {
    const link_grid *grid = propagation->grid;
    int paths = propagation->profile.count;
    band b = {propagation, symbol_rows(grid) / (band_has_quadruples(propagation) ? 4 : 1),
              rows_take(grid, 1, paths, memory),
              TAKE(memory, vc, 4 * propagation->rx * propagation->tx)};
    for (int row = 0; b.steering && row < symbol_rows(grid); row++)
        response_steer(propagation, row_numbers(row), b.steering + row * paths);
    return b;
}

void band_respond(const band *b, path_gains gains, vc *h) {
    const pair_gains all = all_pairs(b->propagation, gains);
    const int quarter = b->rows < symbol_rows(b->propagation->grid) ? b->rows * all.count : 0;
    for (int row = 0; row < b->rows; row++)
        response_sum(&all, b->steering + row * all.paths, h + row * all.count, quarter);
}

INLINE void multiply_row(const vc *h, int rx, int stride, int count, const vc *x, vc *y) {
    if (count == 4)
        superpose(h, rx, stride, 4, x, 0, y);
    else if (count == 1)
        superpose(h, rx, stride, 1, x, 0, y);
    else
        superpose(h, rx, stride, count, x, 0, y);
}

void band_multiply(const band *b, const vc *h, senders from, const vc *x, vc *y) {
    const int rx = b->propagation->rx, tx = b->propagation->tx,
              rows = symbol_rows(b->propagation->grid);
    for (int row = 0; row < rows; row++)
        multiply_row(h + row * rx * tx + from.first, rx, tx, from.count, x + row * tx + from.first,
                     y + row * rx);
}

void band_pass(const band *b, path_gains gains, senders from, const vc *x, vc *y) {
    const int rx = b->propagation->rx, tx = b->propagation->tx,
              paths = b->propagation->profile.count;
    const int rows = symbol_rows(b->propagation->grid), pairs = rx * from.count;
    const pair_gains own = {lanes_of(gains.re) + from.first * paths,
                            lanes_of(gains.im) + from.first * paths, paths, pairs,
                            tx / from.count * paths};
    for (int first = 0; first < b->rows; first++) {
        const vc *h = b->h;
        response_sum(&own, b->steering + first * paths, b->h, b->rows < rows ? pairs : 0);
        for (int row = first; row < rows; row += b->rows, h += pairs)
            multiply_row(h, rx, from.count, from.count, x + row * tx + from.first, y + row * rx);
    }
}
