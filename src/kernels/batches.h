/* A frame's subblocks in batches, one to each lane. */
#ifndef KERNELS_BATCHES_H
#define KERNELS_BATCHES_H

#include "kernels/lanes/fields.h"

typedef struct {
    int symbol;       /* its first OFDM symbol */
    int number;       /* among that symbol's batches */
    int index;        /* among the frame's */
    int first, count; /* its subblocks; past the last batch there are none */
} batch_place;

/* The batch of that number in the symbol, or the first of a later one. */
static inline batch_place batch_from(const link_grid *grid, int symbol, int number, int index) {
    for (; symbol < grid_frame_symbols(grid); symbol++, number = 0) {
        const grid_symbol *s = &grid->symbol[symbol];
        if (number * LANES < s->count)
            return (batch_place){symbol, number, index, s->first + number * LANES,
                                 MIN(LANES, s->count - number * LANES)};
    }
    return (batch_place){.index = index};
}

static inline batch_place first_batch(const link_grid *grid) {
    return batch_from(grid, 0, 0, 0);
}

static inline batch_place next_batch(const link_grid *grid, batch_place at) {
    return batch_from(grid, at.symbol, at.number + 1, at.index + 1);
}

#endif
