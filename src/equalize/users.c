#include "equalize/users.h"

const equalizer_kind users_equalizer = {.sees_motion = true, .passes = 1};

static int block_cells(const link_grid *grid) {
    return grid->used * (waveform_spreading(grid) == OVER_FRAME ? grid->symbols : 1);
}

bool users_equalizer_fits(const link_receiver *receiver, imlab_error *error) {
    const link_grid *grid = receiver->grid;
    const double size =
        (double)grid->symbols * grid->used * receiver->rx * block_cells(grid) * receiver->tx;
    return size <= ARRAY_MAX_COUNT ||
           FAIL(error,
                "equalizer \"%s\" gets the whole of H, which has %.0f values in a frame of this "
                "link, and the limit is %d; use fewer subcarriers, symbols or antennas",
                receiver->own_equalizer.name, size, ARRAY_MAX_COUNT);
}

own_equalizer users_equalizer_prepare(const equalizer *e, arena *memory) {
    const link_receiver *receiver = e->receiver;
    const int size = block_cells(receiver->grid), blocks = e->cells / size;
    const int rows = size * receiver->rx, columns = size * receiver->tx,
              used = receiver->grid->used;
    const shape of_x = {2, {blocks, columns}};
    return (own_equalizer){e,
                           {0, array_take((shape){2, {blocks, rows}}, memory),
                            array_take((shape){3, {blocks, rows, columns}}, memory),
                            array_take(of_x, memory), array_take(of_x, memory)},
                           TAKE(memory, cplx, used * receiver->rx * used * receiver->tx),
                           TAKE(memory, cplx, e->cells)};
}

/* Fills a symbol's rows among the subcarriers, each scaled to the noise n0. */
static void fill_rows(const own_equalizer *own, int symbol) {
    const equalizer *e = own->equalizer;
    const observation *o = &e->observation;
    const int rx = e->receiver->rx, tx = e->receiver->tx, used = e->receiver->grid->used;
    const int first = symbol * used, columns = own->call.h.shape.dims[2];
    observation_matrix(o, symbol, own->symbol_h);
    for (int i = 0; i < used * rx; i++) {
        const cplx *row = own->symbol_h + i * used * tx;
        cplx y = sqrt(o->weight[first + i / rx]) * o->y[i % rx * e->cells + first + i / rx];
        for (int j = 0; j < used * tx; j++)
            y -= row[j] * e->pilots[j % tx * e->cells + first + j / tx];
        own->call.y.data[first * rx + i] = y;
        COPY(own->call.h.data + (first * rx + i) * columns + first * tx % columns, row, used * tx);
    }
}

/* With the map M, this takes values[cell][r][j] to M^H times them. */
static void unmap_rows(const own_equalizer *own, cplx *values, int columns) {
    const equalizer *e = own->equalizer;
    const int apart = e->receiver->rx * columns;
    for (int at = 0; at < apart && !cancelled(e->cancel); at++) {
        for (int cell = 0; cell < e->cells; cell++)
            own->line[cell] = values[cell * apart + at];
        waveform_run(&e->map, TO_CELLS, own->line, 1);
        for (int cell = 0; cell < e->cells; cell++)
            values[cell * apart + at] = own->line[cell];
    }
}

/* H M is the adjoint of M^H H^H. */
static void map_columns(const own_equalizer *own) {
    const equalizer *e = own->equalizer;
    const int tx = e->receiver->tx, size = block_cells(e->receiver->grid);
    const int rows = own->call.h.shape.dims[1], columns = size * tx;
    for (int line = 0; line < rows * tx && !cancelled(e->cancel); line++) {
        cplx *h = own->call.h.data + line / tx * columns + line % tx;
        for (int cell = 0; cell < e->cells; cell++)
            own->line[cell] = conj(h[cell / size * rows * columns + cell % size * tx]);
        waveform_run(&e->map, TO_CELLS, own->line, 1);
        for (int cell = 0; cell < e->cells; cell++)
            h[cell / size * rows * columns + cell % size * tx] = conj(own->line[cell]);
    }
}

static void pose_problem(own_equalizer *own) {
    const equalizer *e = own->equalizer;
    equalize_call *call = &own->call;
    call->n0 = e->observation.n0;
    ZERO(call->h.data, array_count(&call->h));
    for (int symbol = 0; symbol < e->receiver->grid->symbols; symbol++)
        fill_rows(own, symbol);
    if (!e->receiver->grid->waveform)
        return;
    unmap_rows(own, call->y.data, 1);
    unmap_rows(own, call->h.data, call->h.shape.dims[2]);
    map_columns(own);
}

bool users_equalize(own_equalizer *own, imlab_error *error) {
    const equalizer *e = own->equalizer;
    const user_equalizer *user = &e->receiver->own_equalizer;
    pose_problem(own);
    if (cancelled(e->cancel))
        return FAIL_CANCELLED(error);
    if (!user->run(user->context, &own->call, error))
        return false;
    for (int j = 0, tx = e->receiver->tx; j < e->cells * tx; j++) {
        const int cell = j / tx, t = j % tx;
        const double variance = creal(own->call.variance.data[j]) + e->observation.distortion[t];
        e->estimate.mean[t * e->cells + cell] = e->is_data[cell] ? own->call.estimate.data[j] : 0;
        e->estimate.variance[t * e->cells + cell] = e->is_data[cell] ? variance : 0;
    }
    return true;
}
