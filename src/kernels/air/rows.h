/* Whole OFDM symbols in lanes. A row is LANES consecutive subcarriers or samples, and it holds
 * `width` signals side by side, as signals[row][signal]. */
#ifndef KERNELS_AIR_ROWS_H
#define KERNELS_AIR_ROWS_H

#include "base/fft.h"
#include "kernels/lanes/fields.h"

/* Sums along a signal are taken in WIDEST_LANES parts at any vector width, so that they round
 * alike. */
INLINE int rows_for(int length) {
    return in_whole_vectors(length) / LANES;
}

INLINE int symbol_rows(const link_grid *grid) {
    return rows_for(grid->nfft);
}

/* The rows from the first up to the second hold all used subcarriers. */
INLINE int first_used_row(const link_grid *grid) {
    return grid_first_used(grid) / LANES;
}

INLINE int used_rows_end(const link_grid *grid) {
    return grid_used_subcarrier(grid, grid->used - 1) / LANES + 1;
}

INLINE vi row_numbers(int row) {
    return row * LANES + lane_numbers();
}

/* Element n of the subblocks of a batch. Lanes past the last subblock repeat it. */
INLINE vi subcarriers_of(const symbol_layout *layout, int batch, int n) {
    vi subcarriers;
    memcpy(&subcarriers, layout->subcarrier + n * layout->padded + batch * LANES,
           sizeof subcarriers);
    return subcarriers;
}

INLINE vi carries_data(const symbol_layout *layout, int row) {
    vi cells;
    memcpy(&cells, layout->cell + row * LANES, sizeof cells);
    return cells == CELL_DATA;
}

/* `count` symbols, one after the other. */
vc *rows_take(const link_grid *grid, int count, int width, arena *memory) PER_ISA(rows_take);

/* These copy element n of a batch's subblocks from a symbol's rows to cell[signal], and back. */
void rows_gather(const symbol_layout *layout, const vc *signals, int width, int batch, int n,
                 vc *cell) PER_ISA(rows_gather);
void rows_scatter(const symbol_layout *layout, vc *signals, int width, int batch, int n,
                  const vc *cell) PER_ISA(rows_scatter);

/* The sum over the rows of a* b, whose rows are a_width and b_width apart. */
cplx rows_correlate(const vc *a, int a_width, const vc *b, int b_width, int rows)
    PER_ISA(rows_correlate);

/* Unscaled transforms of one signal. They take subcarrier k for FFT bin k, and so the samples carry
 * a tone of nfft/2 bins. That makes no difference to a gain that changes with time. */
typedef struct {
    single_fft *plan;
    vf *in, *out;
    int rows;
} transform;

bool transform_open(transform *t, int size, arena *memory, imlab_error *error)
    PER_ISA(transform_open);

static inline void transform_close(const transform *t) {
    single_fft_close(t->plan);
}

INLINE void transform_put(const transform *t, int row, vc value) {
    t->in[2 * row] = ZIP_LOW(value.re, value.im);
    t->in[2 * row + 1] = ZIP_HIGH(value.re, value.im);
}

INLINE vc transform_get(const transform *t, int row) {
    vf low = t->out[2 * row], high = t->out[2 * row + 1];
    return (vc){EVENS(low, high), ODDS(low, high)};
}

/* Puts a signal whose rows are `width` apart, and transforms it. */
void transform_signal(const transform *t, const vc *signal, int width, fft_direction direction)
    PER_ISA(transform_signal);

#endif
