#include "estimate/users.h"

void users_list_pilots(const link_radio *radio, cplx *pilots) {
    const link_grid *grid = radio->grid;
    for (int cell = 0; cell < grid_frame_symbols(grid) * grid->used; cell++)
        for (int t = 0; t < grid->tx; t++)
            *pilots++ = estimator_pilot(radio, cell / grid->used, cell % grid->used, t);
}

void users_list_received(const link_receiver *receiver, const cplx *spectrum, cplx *y) {
    const link_grid *grid = receiver->grid;
    for (int cell = 0, symbols = grid_frame_symbols(grid); cell < symbols * grid->used; cell++)
        for (int r = 0; r < receiver->rx; r++)
            *y++ = spectrum[r * symbols * grid->nfft + grid_used_position(grid, cell)];
}

static bool prepare(estimator *e, arena *memory, imlab_error *error) {
    const link_receiver *receiver = e->receiver;
    const int symbols = grid_frame_symbols(receiver->grid), used = receiver->grid->used;
    const shape of_h = {4, {symbols, used, receiver->rx, receiver->tx}};
    estimate_call *call = e->own = TAKE(memory, estimate_call, 1);
    if (call)
        *call = (estimate_call){0, array_take((shape){3, {symbols, used, receiver->rx}}, memory),
                                array_take((shape){3, {symbols, used, receiver->tx}}, memory),
                                array_take(of_h, memory),
                                TAKE(memory, double, (size_t)shape_size(of_h))};
    if (!arena_check(memory, error) || !call)
        return false;
    users_list_pilots(receiver->radio, call->pilots.data);
    return true;
}

bool users_estimate(const estimator *e, const cplx *spectrum, double n0, cplx *csi, double *errors,
                    imlab_error *error) {
    const link_receiver *receiver = e->receiver;
    const link_grid *grid = receiver->grid;
    const int pairs = receiver->rx * receiver->tx;
    estimate_call *call = e->own;
    call->n0 = n0;
    users_list_received(receiver, spectrum, call->y.data);
    if (!receiver->own_estimator.run(receiver->own_estimator.context, call, error))
        return false;
    for (int cell = 0; cell < grid_frame_symbols(grid) * grid->used; cell++) {
        const int at = grid_used_position(grid, cell);
        COPY(csi + at * pairs, call->h.data + cell * pairs, pairs);
        errors[at] = 0;
        for (int i = 0; i < pairs; i++)
            errors[at] += receiver->modem->antenna_power[i % receiver->tx] *
                          call->variance[cell * pairs + i] / receiver->rx;
    }
    return true;
}

const estimator_kind users_estimator = {.prepare_cells = prepare};
