#include "kernels/air/rows.h"

/* A batch that begins inside a row reads on into the next one, which may be this spare one. */
vc *rows_take(const link_grid *grid, int count, int width, arena *memory) {
    return TAKE(memory, vc, ((size_t)count * (size_t)symbol_rows(grid) + 1) * (size_t)width + 1);
}

/* The subcarrier of a batch's first lane if the others follow it without a gap, or else -1. */
static int start_of_run(const symbol_layout *layout, int batch, int n) {
    int g = batch * LANES, last = MIN(LANES, layout->groups - g) - 1;
    int first = layout_subcarrier(layout, g, n);
    return layout_subcarrier(layout, g + last, n) == first + last ? first : -1;
}

/* Lanes `skip` onward of one vector, and then the first lanes of another that lies further on. */
INLINE vf across_rows(const vf *first, const vf *second, int skip) {
    return choose(lane_numbers() < LANES - skip, load_unaligned((const float *)first + skip),
                  load_unaligned((const float *)second + skip - LANES));
}

static void gather_by_lane(const symbol_layout *layout, const vc *signals, int width, int batch,
                           int n, vc *cell) {
    vi subcarrier = subcarriers_of(layout, batch, n);
    for (int lane = 0; lane < LANES; lane++) {
        const vc *row = signals + subcarrier[lane] / LANES * width;
        for (int i = 0, from = subcarrier[lane] % LANES; i < width; i++) {
            cell[i].re[lane] = row[i].re[from];
            cell[i].im[lane] = row[i].im[from];
        }
    }
}

/* The rows that hold element n of a batch. Shuffling them beats moving lanes if they are few. */
typedef struct {
    int first, end;
} row_span;

static row_span rows_of(const symbol_layout *layout, int batch, int n) {
    return (row_span){layout_subcarrier(layout, batch * LANES, n) / LANES,
                      layout_subcarrier(layout, batch * LANES + LANES - 1, n) / LANES + 1};
}

static bool are_few(row_span rows) {
    return rows.end - rows.first <= LANES / 2;
}

INLINE vc shuffled(vc from, vu lane) {
    return (vc){look_up_in(from.re, lane), look_up_in(from.im, lane)};
}

static void gather_by_row(vi subcarrier, row_span rows, const vc *signals, int width, vc *cell) {
    const vu lane = (vu)subcarrier % LANES;
    for (int i = 0; i < width; i++) {
        vc found = shuffled(signals[rows.first * width + i], lane);
        for (int row = rows.first + 1; row < rows.end; row++)
            found = choose_c(subcarrier >= row * LANES, shuffled(signals[row * width + i], lane),
                             found);
        cell[i] = found;
    }
}

void rows_gather(const symbol_layout *layout, const vc *signals, int width, int batch, int n,
                 vc *cell) {
    int first = start_of_run(layout, batch, n), skip = first % LANES;
    if (first < 0) {
        const row_span rows = rows_of(layout, batch, n);
        if (are_few(rows))
            gather_by_row(subcarriers_of(layout, batch, n), rows, signals, width, cell);
        else
            gather_by_lane(layout, signals, width, batch, n, cell);
        return;
    }
    const vc *row = signals + first / LANES * width;
    if (!skip)
        COPY(cell, row, width);
    for (int i = 0; skip && i < width; i++)
        cell[i] = (vc){across_rows(&row[i].re, &row[width + i].re, skip),
                       across_rows(&row[i].im, &row[width + i].im, skip)};
}

/* The batch begins at this place among the layout's elements. */
static void scatter_by_row(const symbol_layout *layout, row_span rows, int start, vc *signals,
                           int width, const vc *cell) {
    for (int row = rows.first; row < rows.end; row++) {
        vu lane;
        memcpy(&lane, layout->element + row * LANES, sizeof lane);
        lane -= (uint32_t)start;
        for (int i = 0, at = row * width; i < width; i++, at++)
            signals[at] = choose_c(lane < LANES, shuffled(cell[i], lane % LANES), signals[at]);
    }
}

void rows_scatter(const symbol_layout *layout, vc *signals, int width, int batch, int n,
                  const vc *cell) {
    int first = start_of_run(layout, batch, n), count = MIN(LANES, layout->groups - batch * LANES);
    if (count == LANES && first % LANES == 0) {
        COPY(signals + first / LANES * width, cell, width);
        return;
    }
    const row_span rows = rows_of(layout, batch, n);
    if (are_few(rows)) {
        scatter_by_row(layout, rows, n * layout->padded + batch * LANES, signals, width, cell);
        return;
    }
    vi subcarrier = subcarriers_of(layout, batch, n);
    for (int lane = 0; lane < count; lane++) {
        vc *row = signals + subcarrier[lane] / LANES * width;
        for (int i = 0, to = subcarrier[lane] % LANES; i < width; i++) {
            row[i].re[to] = cell[i].re[lane];
            row[i].im[to] = cell[i].im[lane];
        }
    }
}

cplx rows_correlate(const vc *a, int a_width, const vc *b, int b_width, int rows) {
    enum { PARTS = WIDEST_LANES / LANES };
    float re = 0, im = 0;
    for (int part = 0; part < PARTS; part++) {
        vc straight = {0}, crossed = {0}; /* four sums, so that none waits for another */
        for (int row = part; row < rows; row += PARTS) {
            straight = add_scaled(straight, b[row * b_width], a[row * a_width].re);
            crossed = add_scaled(crossed, b[row * b_width], a[row * a_width].im);
        }
        vc sum = {straight.re + crossed.im, straight.im - crossed.re};
        for (int lane = 0; lane < LANES; lane++) {
            re += sum.re[lane];
            im += sum.im[lane];
        }
    }
    return complex_of(re, im);
}

bool transform_open(transform *t, int size, arena *memory, imlab_error *error) {
    int rows = rows_for(size);
    *t = (transform){NULL, TAKE(memory, vf, 2 * rows), TAKE(memory, vf, 2 * rows), rows};
    if (arena_check(memory, error))
        t->plan = single_fft_open(size, lanes_of(t->in), lanes_of(t->out), error);
    return t->plan != NULL;
}

void transform_signal(const transform *t, const vc *signal, int width, fft_direction direction) {
    for (int row = 0; row < t->rows; row++)
        transform_put(t, row, signal[row * width]);
    single_fft_run(t->plan, direction);
}
