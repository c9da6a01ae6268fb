/* The time-frequency grid of a frame: which cell holds data, training or nothing. */
#ifndef LINK_GRID_H
#define LINK_GRID_H

#include "base/common.h"

enum { MAX_TX = 16, MAX_RX = 64, MAX_NFFT = 65536, MAX_SYMBOLS = 64 };

typedef struct link_grid {
    int nfft, used, cp, symbols, interleave, dc_null;
    double spacing;

    int n;         /* subcarriers in a subblock */
    int slots;     /* OFDM symbols that a subblock spans: 1 or 2 */
    int groups;    /* G: subblocks in one OFDM symbol */
    int subblocks; /* of one antenna, in the whole frame */
    int training;  /* OFDM symbols before the data */
    int closing;   /* training symbols after it, which a moving channel needs */
} link_grid;

/* The same for a link with training whose H stands still. */
static inline int grid_symbols_at_rest(const link_grid *grid) {
    return 4 * grid->training;
}

static inline int grid_frame_symbols(const link_grid *grid) {
    return grid->training + grid->symbols + grid->closing;
}

/* For one of the frame's OFDM symbols, from 0. The others are training. */
static inline bool grid_is_data_symbol(const link_grid *grid, int symbol) {
    return symbol >= grid->training && symbol < grid->training + grid->symbols;
}

static inline double grid_sample_rate(const link_grid *grid) {
    return grid->nfft * grid->spacing;
}

/* The samples of an OFDM symbol with its prefix, and of the whole frame. */
static inline int grid_symbol_length(const link_grid *grid) {
    return grid->nfft + grid->cp;
}

static inline int grid_frame_length(const link_grid *grid) {
    return grid_frame_symbols(grid) * grid_symbol_length(grid);
}

static inline int grid_first_used(const link_grid *grid) {
    return (grid->nfft - grid->used) / 2;
}

/* The subcarrier that is number k, from 0, among the used ones. */
static inline int grid_used_subcarrier(const link_grid *grid, int k) {
    return grid_first_used(grid) + k + (grid->dc_null && 2 * k >= grid->used);
}

/* The subcarrier that carries element n of subblock g, for g below G. */
static inline int grid_subcarrier(const link_grid *grid, int g, int n) {
    return grid_used_subcarrier(grid, grid->interleave ? n * grid->groups + g : g * grid->n + n);
}

/* Subcarriers run from the lowest frequency to the highest, in units of the spacing. */
static inline int grid_frequency(const link_grid *grid, int subcarrier) {
    return subcarrier - grid->nfft / 2;
}

#endif
