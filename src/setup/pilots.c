/* Which layouts of pilots can work. One that cannot is refused, with one that can. */
#include "setup/pilots.h"

static bool check_comb(const link_grid *grid, imlab_error *error) {
    if (!grid->pilot_spacing)
        return grid->pilot_period == 1 ||
               FAIL(error,
                    "pilot_period = %d needs pilots; set pilot_spacing too, such as "
                    "pilot_spacing = %d, or set pilot_period = 1",
                    grid->pilot_period, 4 * grid->tx);
    if (grid->pilot_spacing < grid->tx)
        return FAIL(error,
                    "pilot_spacing = %d is not allowed; the %d antennas need a subcarrier each, so "
                    "use at least %d, such as pilot_spacing = %d",
                    grid->pilot_spacing, grid->tx, grid->tx, 4 * grid->tx);
    return grid->used >= MAX(grid->tx, grid->n) ||
           FAIL(error,
                "used = %d is not allowed with pilots; the antennas' pilots and a subblock need "
                "used = %d or more",
                grid->used, grid->tx + grid->n);
}

static int data_subcarriers(link_grid grid) {
    int count = grid.used;
    for (int t = 0; t < grid.tx; t++)
        count -= grid_pilot_count(&grid, t);
    return count;
}

static bool refuse_crowded(const link_grid *grid, imlab_error *error) {
    link_grid wider = *grid;
    while (wider.pilot_spacing < grid->used && data_subcarriers(wider) < grid->n)
        wider.pilot_spacing++;
    error_write(error,
                "pilot_spacing = %d leaves %d of the %d used subcarriers, and a subblock needs %d; "
                "use ",
                grid->pilot_spacing, data_subcarriers(*grid), grid->used, grid->n);
    if (data_subcarriers(wider) >= grid->n)
        error_append(error, "pilot_spacing = %d or more, or ", wider.pilot_spacing);
    error_append(error, "symbols without pilots, as with pilot_period = %d and symbols = %d",
                 2 * grid->slots, 3 * grid->slots);
    return false;
}

bool pilots_lay_out(link_grid *grid, arena *memory, imlab_error *error) {
    return check_comb(grid, error) && grid_lay_out(grid, memory, error) &&
           (grid->subblocks > 0 || refuse_crowded(grid, error));
}

int pilots_widest_spacing(const link_propagation *propagation) {
    const response_statistics *measured = propagation->draws.statistics;
    const delay_profile *profile = measured ? &measured->profile : &propagation->profile;
    const double weakest = measured ? 0.01 : NEGLIGIBLE_POWER; /* measuring blurs a profile */
    double first = INFINITY, last = -INFINITY;
    for (int path = 0; path < profile->count; path++)
        if (profile->power[path] > weakest) {
            first = fmin(first, profile->delay[path]);
            last = fmax(last, profile->delay[path]);
        }
    return first <= last ? (int)fmax(1, propagation->grid->nfft / (last - first + 1)) : 1;
}

/* A wandering phase has half of its power within half its linewidth. */
int pilots_longest_period(const link_receiver *receiver) {
    const link_grid *grid = receiver->grid;
    const double fastest = receiver->propagation->doppler + fabs(receiver->radio->cfo) +
                           receiver->radio->phase_noise / 2;
    const double turns = fastest * grid_symbol_length(grid) / grid_sample_rate(grid);
    return (int)(0.5 / fmax(turns, 0.5 / MAX_SYMBOLS));
}
