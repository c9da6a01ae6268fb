#include "kernels/air/lines.h"

/* Adds the terms for the used subcarriers from k up to `end`, which share a row. */
static int add_terms(const lines_lanes *s, int t, int k, int end, int terms) {
    const link_grid *grid = s->receiver->grid;
    const int lowest = lines_in_frequency(grid, t, k).first;
    const int count = lines_in_frequency(grid, t, end - 1).second - lowest + 1;
    for (int i = 0; i < count; i++)
        s->subcarrier[terms + i] =
            grid_used_subcarrier(grid, t + (lowest + i) * grid->pilot_spacing);
    for (; k < end; k++) {
        const line_segment line = lines_in_frequency(grid, t, k);
        const int lane = grid_used_subcarrier(grid, k) % LANES;
        s->weight[terms + line.second - lowest][lane] = (float)line.share;
        s->weight[terms + line.first - lowest][lane] = (float)(1 - line.share);
    }
    return terms + count;
}

lines_lanes lines_lanes_prepare(const link_receiver *receiver, arena *memory) {
    const link_grid *grid = receiver->grid;
    const int rows = symbol_rows(grid), tx = receiver->tx;
    const int most = rows * tx * (LANES / grid->pilot_spacing + 3);
    const lines_lanes s = {receiver, TAKE(memory, int, rows *tx + 1), TAKE(memory, int, most),
                           TAKE(memory, vf, most), rows_take(grid, 1, receiver->rx, memory)};
    for (int row = 0, k = 0, end = 0; !memory->failed && row < rows; row++, k = end) {
        while (end < grid->used && grid_used_subcarrier(grid, end) / LANES == row)
            end++;
        for (int t = 0, i = row * tx; t < tx; t++, i++)
            s.start[i + 1] = k < end ? add_terms(&s, t, k, end, s.start[i]) : s.start[i];
    }
    return s;
}

static const vc *pilots_in(const lines_lanes *s, const vc *raw, int symbol) {
    const line_segment line = lines_in_time(s->receiver->grid, symbol);
    const int size = symbol_rows(s->receiver->grid) * s->receiver->rx;
    const vc *first = raw + line.first * size, *second = raw + line.second * size;
    if (line.share == 0 || line.share == 1)
        return line.share == 0 ? first : second;
    for (int i = 0; i < size; i++)
        s->now[i] = add_scaled(first[i], sub(second[i], first[i]), splat((float)line.share));
    return s->now;
}

/* For `block` receive antennas, side by side so that no sum waits for its last addition. */
INLINE void sum_terms(const lines_lanes *s, int number, const vc *pilots, int block, vc *h) {
    const int rx = s->receiver->rx, tx = s->receiver->tx;
    vc sum[4] = {0};
    for (int term = s->start[number]; term < s->start[number + 1]; term++) {
        const unsigned at = (unsigned)s->subcarrier[term];
        const vc *row = pilots + (int)(at / LANES) * rx;
        UNROLL
        for (int r = 0; r < block; r++)
            sum[r] = add_scaled(sum[r], lane_splat(row + r, at % LANES), s->weight[term]);
    }
    UNROLL
    for (int r = 0; r < block; r++)
        h[r * tx] = sum[r];
}

void lines_lanes_recall(const lines_lanes *s, const vc *raw, int symbol, vc *h) {
    const link_grid *grid = s->receiver->grid;
    const int rx = s->receiver->rx, tx = s->receiver->tx;
    const vc *pilots = pilots_in(s, raw, symbol);
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++)
        for (int t = 0; t < tx; t++) {
            int r = 0;
            for (; r + 4 <= rx; r += 4)
                sum_terms(s, row * tx + t, pilots + r, 4, h + (row * rx + r) * tx + t);
            for (; r < rx; r++)
                sum_terms(s, row * tx + t, pilots + r, 1, h + (row * rx + r) * tx + t);
        }
}
