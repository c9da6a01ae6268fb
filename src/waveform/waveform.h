/* A waveform is a unitary map from one antenna's cells, which hold the subblocks, to its
 * subcarriers. Both are [symbol][used], over the symbols of data. */
#ifndef WAVEFORM_WAVEFORM_H
#define WAVEFORM_WAVEFORM_H

#include "base/fft.h"
#include "base/registry.h"
#include "link/propagation.h"

/* The subcarriers over which a cell is spread. */
typedef enum { OVER_ONE, OVER_SYMBOL, OVER_FRAME } spreading;

/* One thread's working space. */
typedef struct {
    const link_grid *grid;
    fft *along, *across; /* a symbol, and the symbols */
    void *own;           /* whatever else the kind needs */
} waveform_map;

typedef enum { TO_SUBCARRIERS, TO_CELLS } map_direction;

struct waveform_kind {
    registry_entry entry;
    const char *title;    /* in labels */
    const char *sentence; /* what its stage says */
    spreading spreads;
    bool takes_chirp;
    /* Checks the grid, and sets the default chirp. May be NULL. */
    bool (*resolve)(link_grid *grid, const link_propagation *propagation, imlab_error *error);
    void *(*prepare)(const link_grid *grid, arena *memory); /* may be NULL */
    void (*run)(const waveform_map *m, map_direction direction, cplx *values);
};

extern const registry_entry *const waveform_registry[];

static inline spreading waveform_spreading(const link_grid *grid) {
    return grid->waveform ? grid->waveform->spreads : OVER_ONE;
}

/* Close it after a failure too. */
bool waveform_open(waveform_map *m, const link_grid *grid, arena *memory, imlab_error *error);
void waveform_close(const waveform_map *m);

/* In place, on `count` antennas' values. Plain OFDM leaves them as they are. */
void waveform_run(const waveform_map *m, map_direction direction, cplx *values, int count);

/* For the kinds: the unitary DFT, or its inverse, of `size` values that lie `stride` apart. */
void waveform_dft(fft *plan, bool is_inverse, cplx *values, int size, int stride);

/* Where a cell of [symbol][used] over the data lies in [symbol][nfft] over the whole frame. */
static inline int waveform_position(const link_grid *grid, int cell) {
    return grid->training * grid->nfft + grid_used_position(grid, cell);
}

#endif
