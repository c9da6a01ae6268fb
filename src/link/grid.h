/* The time-frequency grid of a frame: which cell holds data, training, a pilot or nothing, and
 * where each subblock lies. Symbols count from 0 over the whole frame, training included. */
#ifndef LINK_GRID_H
#define LINK_GRID_H

#include "base/arena.h"
#include "base/common.h"

enum { MAX_TX = 16, MAX_RX = 64, MAX_NFFT = 65536, MAX_SYMBOLS = 64 };
enum { MAX_FRAME_SYMBOLS = MAX_SYMBOLS + 2 * MAX_TX, NO_TRAINER = -1, NO_PILOT = -1 };

/* The most lanes that a vector has. */
enum { WIDEST_LANES = 16 };

static inline int in_whole_vectors(int count) {
    return (count + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
}

typedef enum { CELL_EMPTY, CELL_DATA, CELL_TRAINING } cell_kind;

/* The cells of one OFDM symbol. Symbols that are alike share a layout. */
typedef struct {
    int groups; /* the paper's G: its subblocks */
    int padded; /* that, rounded up to whole vectors */
    /* [n][padded]: where element n of each subblock lies. The padding repeats the last subblock. */
    int *subcarrier;
    int *cell;    /* [nfft, padded likewise]: each a cell_kind. A pilot's cell counts as empty. */
    int *element; /* [nfft, padded likewise]: its place in `subcarrier`, or -1 without data */
} symbol_layout;

typedef struct {
    const symbol_layout *layout;
    int first, count; /* the subblocks that begin here, which is none in a second slot */
    int trainer;      /* the antenna that trains in it, or NO_TRAINER */
} grid_symbol;

typedef struct waveform_kind waveform_kind;

typedef struct link_grid {
    int nfft, used, cp, symbols, interleave, dc_null;
    int pilot_spacing, pilot_period; /* the first is 0 without pilots among the data */
    double spacing;
    const waveform_kind *waveform; /* or NULL where the cells are the subcarriers */
    int chirp;

    int n;        /* subcarriers in a subblock */
    int slots;    /* OFDM symbols that a subblock spans: 1 or 2 */
    int training; /* OFDM symbols before the data: one for each antenna, or none */
    int closing;  /* training symbols after it, which a moving channel needs */
    int tx;

    /* What grid_lay_out makes of the above: */
    grid_symbol symbol[MAX_FRAME_SYMBOLS];
    int subblocks; /* of one antenna, in the whole frame */
} link_grid;

static inline bool grid_has_pilots(const link_grid *grid, int symbol) {
    return grid->pilot_spacing && symbol % grid->pilot_period == 0;
}

/* The antenna that has a pilot on used subcarrier k of a symbol, or NO_PILOT. */
static inline int grid_pilot_antenna(const link_grid *grid, int symbol, int k) {
    return grid_has_pilots(grid, symbol) && k % grid->pilot_spacing < grid->tx
               ? k % grid->pilot_spacing
               : NO_PILOT;
}

/* How many symbols have pilots, and how many antenna t has in each of those. */
static inline int grid_pilot_symbols(const link_grid *grid) {
    return grid->pilot_spacing ? (grid->symbols - 1) / grid->pilot_period + 1 : 0;
}

static inline int grid_pilot_count(const link_grid *grid, int t) {
    return grid->pilot_spacing ? (grid->used - 1 - t) / grid->pilot_spacing + 1 : 0;
}

/* A QPSK point of unit energy, the same in every frame. Equal pilots would add up to peaks. */
cplx grid_pilot_phase(int symbol, int k);

/* In each symbol of data, the subcarriers without a pilot carry as many whole subblocks as fit,
 * from the lowest up. The rest stay empty. */
bool grid_lay_out(link_grid *grid, arena *memory, imlab_error *error);

/* The symbol in which subblock g of the frame begins. */
int grid_symbol_of(const link_grid *grid, int g);

/* Where element n of that subblock lies among one antenna's cells [symbol][subcarrier]. A second
 * slot is nfft further on. */
int grid_position(const link_grid *grid, int g, int n);

static inline int grid_data_cells(const link_grid *grid) {
    return grid->subblocks * grid->n * grid->slots;
}

/* The share of the used cells that carry data, in the symbols of data. */
static inline double grid_data_share(const link_grid *grid) {
    return (double)grid_data_cells(grid) / grid->symbols / grid->used;
}

/* The share that carry one of antenna t's pilots. */
static inline double grid_pilot_share(const link_grid *grid, int t) {
    return (double)grid_pilot_symbols(grid) * grid_pilot_count(grid, t) / grid->symbols /
           grid->used;
}

/* The share that carry anything. A pilot has as much energy as a cell of data. */
double grid_load(const link_grid *grid);

/* The mean of values[symbol][nfft] over the cells of data. */
double grid_mean_on_data(const link_grid *grid, const double *values);

/* Whether all carry data, so that the first symbol's layout serves for every one. */
static inline bool grid_is_full(const link_grid *grid) {
    return grid_data_cells(grid) == grid->symbols * grid->used;
}

/* That of the first symbol with data. */
static inline const symbol_layout *grid_first_layout(const link_grid *grid) {
    return grid->symbol[grid_symbol_of(grid, 0)].layout;
}

/* The subcarrier of element n of the symbol's subblock g. */
static inline int layout_subcarrier(const symbol_layout *layout, int g, int n) {
    return layout->subcarrier[n * layout->padded + g];
}

/* Whether element n of successive subblocks lies on successive subcarriers, in runs that begin and
 * end with whole vectors. */
bool grid_is_aligned(const link_grid *grid);

/* Whether each subblock's elements lie nfft / n apart. */
static inline bool grid_spreads_evenly(const link_grid *grid) {
    return grid->interleave && grid->used == grid->nfft && grid_is_full(grid);
}

/* The default number of data symbols behind training, where H stands still. */
static inline int grid_symbols_at_rest(const link_grid *grid) {
    return 4 * grid->training;
}

static inline int grid_frame_symbols(const link_grid *grid) {
    return grid->training + grid->symbols + grid->closing;
}

static inline bool grid_is_data_symbol(const link_grid *grid, int symbol) {
    return grid->symbol[symbol].trainer == NO_TRAINER;
}

/* OFDM symbols from an antenna's opening training to its closing one. */
static inline int grid_training_distance(const link_grid *grid) {
    return grid->training + grid->symbols;
}

static inline bool grid_is_closing(const link_grid *grid, int symbol) {
    return symbol >= grid_training_distance(grid);
}

/* How many symbols after antenna t's opening training this one comes. */
static inline int grid_since_training(int t, int symbol) {
    return symbol - t;
}

/* The training's phase on used subcarrier k. Equal pilots would add up to one spike in time, and a
 * chirp keeps the envelope nearly flat. */
static inline cplx grid_training_chirp(const link_grid *grid, int k) {
    return phasor(0.5 * k * k / grid->used);
}

/* Where a symbol's noise lies among the draws. The data takes the first, so that it meets the same
 * noise with and without training. */
static inline int grid_first_draw(const link_grid *grid, int symbol) {
    const int symbols = grid_frame_symbols(grid);
    return (symbol - grid->training + symbols) % symbols * grid->nfft;
}

/* What the places of a subblock are called. */
static inline const char *grid_cells_word(const link_grid *grid) {
    return grid->waveform ? "cells" : "subcarriers";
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

/* Where a cell of [symbol][used] lies in [symbol][nfft]. */
static inline int grid_used_position(const link_grid *grid, int cell) {
    return cell / grid->used * grid->nfft + grid_used_subcarrier(grid, cell % grid->used);
}

/* Subcarriers run from the lowest frequency to the highest, in units of the spacing. */
static inline int grid_frequency(const link_grid *grid, int subcarrier) {
    return subcarrier - grid->nfft / 2;
}

#endif
