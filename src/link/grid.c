/* Laying out a frame. With `interleave`, element n of subblock g takes the free subcarrier number
 * n G + g, as the G x N block interleaver of Basar (2016) does. Without it, it takes g N + n. */
#include "link/grid.h"

#include "base/random.h"

cplx grid_pilot_phase(int symbol, int k) {
    const uint32_t word = random_words((frame_id){0, 1}, DRAW_PILOTS, k, symbol).word[0];
    return M_SQRT1_2 * complex_of(word & 1 ? -1 : 1, word & 2 ? -1 : 1);
}

double grid_load(const link_grid *grid) {
    double load = grid_data_share(grid);
    for (int t = 0; t < grid->tx; t++)
        load += grid_pilot_share(grid, t);
    return load;
}

/* A subblock needs its subcarriers in all its slots. */
static bool is_free(const link_grid *grid, int symbol, int k) {
    for (int slot = 0; slot < grid->slots; slot++)
        if (grid_pilot_antenna(grid, symbol + slot, k) != NO_PILOT)
            return false;
    return true;
}

static bool are_alike(const link_grid *grid, int symbol, int other) {
    return is_free(grid, symbol, 0) == is_free(grid, other, 0); /* any pilots begin there */
}

static symbol_layout *take_layout(const link_grid *grid, int groups, arena *memory) {
    const int padded = in_whole_vectors(groups);
    const symbol_layout blank = {groups, padded, TAKE(memory, int, padded * grid->n),
                                 TAKE(memory, int, in_whole_vectors(grid->nfft)),
                                 TAKE(memory, int, in_whole_vectors(grid->nfft))};
    symbol_layout *layout = TAKE(memory, symbol_layout, 1);
    if (memory->failed)
        return NULL;
    *layout = blank;
    for (int i = 0; i < in_whole_vectors(grid->nfft); i++)
        layout->element[i] = -1;
    return layout;
}

static const symbol_layout *lay_out_training(const link_grid *grid, arena *memory) {
    symbol_layout *layout = take_layout(grid, 0, memory);
    for (int k = 0; layout && k < grid->used; k++)
        layout->cell[grid_used_subcarrier(grid, k)] = CELL_TRAINING;
    return layout;
}

/* Gives a subcarrier to the element that takes the free one of this number. */
static void place_element(const link_grid *grid, symbol_layout *layout, int number,
                          int subcarrier) {
    const int g = grid->interleave ? number % layout->groups : number / grid->n;
    const int n = grid->interleave ? number / layout->groups : number % grid->n;
    const int end = g + 1 < layout->groups ? g + 1 : layout->padded;
    for (int i = g; i < end; i++)
        layout->subcarrier[n * layout->padded + i] = subcarrier;
    layout->cell[subcarrier] = CELL_DATA;
    layout->element[subcarrier] = n * layout->padded + g;
}

static const symbol_layout *lay_out_data(const link_grid *grid, int symbol, arena *memory) {
    for (int earlier = grid->training; earlier < symbol; earlier += grid->slots)
        if (are_alike(grid, symbol, earlier))
            return grid->symbol[earlier].layout;
    int room = 0;
    for (int k = 0; k < grid->used; k++)
        room += is_free(grid, symbol, k);
    symbol_layout *layout = take_layout(grid, room / grid->n, memory);
    for (int k = 0, number = 0; layout && number < layout->groups * grid->n; k++)
        if (is_free(grid, symbol, k))
            place_element(grid, layout, number++, grid_used_subcarrier(grid, k));
    return layout;
}

bool grid_lay_out(link_grid *grid, arena *memory, imlab_error *error) {
    const symbol_layout *training = grid->training ? lay_out_training(grid, memory) : NULL;
    grid->subblocks = 0;
    for (int symbol = 0; symbol < grid_frame_symbols(grid) && !memory->failed; symbol++) {
        grid_symbol *s = &grid->symbol[symbol];
        *s = (grid_symbol){training, grid->subblocks, 0, symbol % grid_training_distance(grid)};
        if (s->trainer < grid->training)
            continue;
        const bool begins = (symbol - grid->training) % grid->slots == 0;
        s->trainer = NO_TRAINER;
        s->layout = begins ? lay_out_data(grid, symbol, memory) : s[-1].layout;
        s->count = begins && s->layout ? s->layout->groups : 0;
        grid->subblocks += s->count;
    }
    return arena_check(memory, error);
}

int grid_symbol_of(const link_grid *grid, int g) {
    int low = 0, high = grid_frame_symbols(grid) - 1;
    while (low < high) { /* for the last symbol whose first subblock is not past g */
        const int middle = (low + high + 1) / 2;
        if (grid->symbol[middle].first <= g)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

int grid_position(const link_grid *grid, int g, int n) {
    const int symbol = grid_symbol_of(grid, g);
    const grid_symbol *s = &grid->symbol[symbol];
    return symbol * grid->nfft + layout_subcarrier(s->layout, g - s->first, n);
}

bool grid_is_aligned(const link_grid *grid) {
    return grid_is_full(grid) && (grid->interleave || grid->n == 1) && !grid->dc_null &&
           grid_first_layout(grid)->groups % WIDEST_LANES == 0 && grid->nfft % WIDEST_LANES == 0 &&
           grid_first_used(grid) % WIDEST_LANES == 0;
}

double grid_mean_on_data(const link_grid *grid, const double *values) {
    double sum = 0;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++, values += grid->nfft)
        for (int k = 0; k < grid->nfft; k++)
            sum += grid->symbol[symbol].layout->cell[k] == CELL_DATA ? values[k] : 0;
    return sum / grid_data_cells(grid);
}
