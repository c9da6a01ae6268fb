#include "kernels/air/comb.h"

static void invert_pilots(const comb_lanes *s, int symbol) {
    const link_grid *grid = s->receiver->grid;
    vc *inverse = s->inverse + symbol / grid->pilot_period * symbol_rows(grid);
    for (int k = 0; k < grid->used; k++) {
        const int t = grid_pilot_antenna(grid, symbol, k), at = grid_used_subcarrier(grid, k);
        if (t != NO_PILOT)
            lane_set(&inverse[at / LANES], at % LANES,
                     1 / estimator_pilot(s->receiver->radio, symbol, k, t));
    }
}

comb_lanes comb_prepare(const estimator *exact, arena *memory) {
    const link_receiver *receiver = exact->receiver;
    const link_grid *grid = receiver->grid;
    const int symbols = grid_pilot_symbols(grid);
    comb_lanes s = {receiver, rows_take(grid, symbols, 1, memory),
                    rows_take(grid, symbols, receiver->rx, memory)};
    if (receiver->estimator->interpolate == wiener_interpolate)
        s.wiener = wiener_lanes_prepare(exact, memory);
    else
        s.lines = lines_lanes_prepare(receiver, memory);
    s.is_steady = s.wiener.exact ? !receiver_sees_motion(receiver) : symbols == 1;
    for (int p = 0; !memory->failed && p < symbols; p++)
        invert_pilots(&s, p * grid->pilot_period);
    return s;
}

void comb_learn(const comb_lanes *s, int symbol, const vc *y) {
    const link_grid *grid = s->receiver->grid;
    const int rx = s->receiver->rx, number = symbol / grid->pilot_period,
              first = number * symbol_rows(grid);
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++)
        for (int r = 0; r < rx; r++)
            s->raw[(first + row) * rx + r] = mul(y[row * rx + r], s->inverse[first + row]);
    if (s->wiener.exact && number + 1 == grid_pilot_symbols(grid))
        wiener_lanes_learn(&s->wiener, s->raw);
}
