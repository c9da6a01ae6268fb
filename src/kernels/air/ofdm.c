#include "kernels/air/ofdm.h"

#include "kernels/air/amplifier.h"
#include "kernels/air/draws.h"
#include "kernels/air/multipath.h"
#include "kernels/air/slots.h"
#include "kernels/air/training.h"
#include "kernels/air/whitening.h"
#include "receiver/belief.h"

struct ofdm_lanes {
    const imlab_link *link;
    cancel_flag cancel;
    frame_id frame;
    double n0;
    belief_model model;
    belief belief;
    amplifier_lanes amplifier;
    multipath_lanes multipath;
    training training;
    vc *sent;       /* [1 + symbol][row][t]: the earlier symbol, then the whole frame */
    vc *pilots;     /* [symbol][row][t]: a copy for an amplifier, which overwrites them */
    vc *received;   /* [slot][row][r] */
    vc *own_h;      /* [slot][row][r][t] */
    const vc *h[2]; /* by slot: the receiver's H, which is in own_h unless it is the true one */
    vc *normals;    /* [row][r], or [r][t] */
    vc *true_h;     /* [row][r][t]: room for it, if it moves and the receiver has another */
    vf *missed;     /* [row]: the squared error of the H in hand, summed over the antenna pairs */
    double all_missed; /* on the frame's data so far */
    arena memory;
};

static vc *sent_in(const ofdm_lanes *r, int frame_symbol) {
    return r->sent + (1 + frame_symbol) * symbol_rows(&r->link->grid) * r->link->tx;
}

/* Into rows[symbol][row][t]. Training is as it is radiated, since no amplifier clips it. */
static void place_pilots(const link_radio *radio, vc *rows) {
    const link_grid *grid = radio->grid;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++)
        for (int k = 0; k < grid->used; k++) {
            const int at = grid_used_subcarrier(grid, k),
                      row = symbol * symbol_rows(grid) + at / LANES;
            const int t =
                grid->training ? grid->symbol[symbol].trainer : grid_pilot_antenna(grid, symbol, k);
            if (t >= 0)
                lane_set(&rows[row * grid->tx + t], at % LANES,
                         estimator_pilot(radio, symbol, k, t));
        }
}

static bool prepare(ofdm_lanes *r, imlab_error *error) {
    const imlab_link *link = r->link;
    arena *memory = &r->memory;
    if (!belief_prepare(&r->model, &link->receiver, r->cancel, memory, error) ||
        !multipath_lanes_open(&r->multipath, &link->propagation, &link->radio, r->cancel, memory,
                              error))
        return false;
    if (link->radio.has_amplifier &&
        !amplifier_lanes_open(&r->amplifier, &link->radio, memory, error))
        return false;
    r->sent = rows_take(&link->grid, 1 + grid_frame_symbols(&link->grid), link->tx, memory);
    r->received = rows_take(&link->grid, link->grid.slots, link->rx, memory);
    r->own_h = rows_take(&link->grid, link->grid.slots, link->rx * link->tx, memory);
    r->normals = TAKE(memory, vc, MAX(symbol_rows(&link->grid), link->tx) * link->rx + 1);
    r->missed = TAKE(memory, vf, symbol_rows(&link->grid));
    if (!receiver_knows_h(&link->receiver) && receiver_sees_motion(&link->receiver))
        r->true_h = rows_take(&link->grid, 1, link->rx * link->tx, memory);
    if (link->grid.training)
        r->training = training_prepare(&r->model.estimator, memory);
    if (link->grid.pilot_spacing && link->radio.has_amplifier)
        r->pilots = rows_take(&link->grid, link->grid.symbols, link->tx, memory);
    if (!memory->failed)
        place_pilots(&link->radio, r->pilots ? r->pilots : sent_in(r, 0));
    if (link->grid.training && !memory->failed)
        multipath_lanes_expect(&r->multipath, sent_in(r, 0), memory);
    return arena_check(memory, error);
}

ofdm_lanes *ofdm_lanes_open(const imlab_link *link, cancel_flag cancel, imlab_error *error) {
    arena memory = {0};
    ofdm_lanes *r = TAKE(&memory, ofdm_lanes, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *r = (ofdm_lanes){.link = link, .cancel = cancel, .memory = memory};
    if (prepare(r, error))
        return r;
    ofdm_lanes_close(r);
    return NULL;
}

void ofdm_lanes_close(ofdm_lanes *r) {
    if (!r)
        return;
    amplifier_lanes_close(&r->amplifier);
    multipath_lanes_close(&r->multipath);
    arena_free(&r->memory);
}

void ofdm_lanes_place(ofdm_lanes *r, int symbol, int batch, const vc *x) {
    const imlab_link *link = r->link;
    const symbol_layout *layout = symbol == EARLIER_SYMBOL ? grid_first_layout(&link->grid)
                                                           : link->grid.symbol[symbol].layout;
    for (int n = 0; n < link->modem.n; n++, x += link->tx) {
        rows_scatter(layout, sent_in(r, symbol), link->tx, batch, n, x);
        if (link->grid.slots == 1 || symbol == EARLIER_SYMBOL)
            continue;
        vc again[MAX_TX];
        slots_repeat(&link->modem, x, again);
        rows_scatter(layout, sent_in(r, symbol + 1), link->tx, batch, n, again);
    }
}

static void add_noise(const ofdm_lanes *r, int frame_symbol, vc *y) {
    const imlab_link *link = r->link;
    const int rx = link->rx, first = first_used_row(&link->grid), end = used_rows_end(&link->grid);
    const int start = grid_first_draw(&link->grid, frame_symbol);
    const vf deviation = splat((float)sqrt(r->n0));
    for (int row = first; row < end; row++)
        draw_for_normals(r->frame, DRAW_NOISE, start + row_numbers(row), r->normals + row * rx, rx);
    make_normals(r->normals + first * rx, (end - first) * rx);
    for (int i = first * rx; i < end * rx; i++)
        y[i] = add_scaled(y[i], r->normals[i], deviation);
}

/* Returns the true H, which is in `room` if that is not NULL and the channel moves. */
static const vc *send_symbol(ofdm_lanes *r, int frame_symbol, senders from, vc *y, vc *room) {
    const vc *h =
        multipath_lanes_send(&r->multipath, frame_symbol, from, sent_in(r, frame_symbol), y, room);
    add_noise(r, frame_symbol, y);
    return h;
}

static void train(ofdm_lanes *r) {
    const imlab_link *link = r->link;
    for (int symbol = 0; symbol < grid_frame_symbols(&link->grid) && !cancelled(r->cancel);
         symbol++) {
        const int t = link->grid.symbol[symbol].trainer;
        if (t == NO_TRAINER)
            continue;
        send_symbol(r, symbol, (senders){t, 1}, r->received, NULL);
        training_learn(&r->training, t, grid_is_closing(&link->grid, symbol), r->belief.training,
                       r->received);
    }
}

static void amplify(const ofdm_lanes *r, int symbol) {
    const link_grid *grid = &r->link->grid;
    const vc *pilots = r->pilots ? r->pilots + symbol * symbol_rows(grid) * grid->tx : NULL;
    amplifier_lanes_run(&r->amplifier, grid->symbol[symbol].layout, pilots, sent_in(r, symbol));
}

double ofdm_lanes_start_frame(ofdm_lanes *r, frame_id frame, double n0) {
    r->frame = frame;
    r->n0 = n0;
    r->all_missed = 0;
    r->belief = belief_of(&r->model, n0, no_stage_effects());
    const link_grid *grid = &r->link->grid;
    for (int symbol = 0; r->link->radio.has_amplifier && symbol < grid_frame_symbols(grid);
         symbol++)
        if (grid_is_data_symbol(grid, symbol) && !cancelled(r->cancel))
            amplify(r, symbol);
    multipath_lanes_draw(&r->multipath, frame);
    if (r->link->grid.training)
        train(r);
    return r->belief.n0;
}

static void disturb(const ofdm_lanes *r, const vc *truth, vc *h) {
    const imlab_link *link = r->link;
    const int pairs = link->rx * link->tx;
    const vf deviation = splat((float)sqrt(receiver_csi_variance(&link->receiver, r->n0)));
    for (int row = first_used_row(&link->grid); row < used_rows_end(&link->grid); row++) {
        draw_normals(r->frame, DRAW_CSI_ERROR, row_numbers(row), r->normals, pairs);
        for (int i = 0, at = row * pairs; i < pairs; i++, at++)
            h[at] = add_scaled(truth[at], r->normals[i], deviation);
    }
}

static void compare(const ofdm_lanes *r, const vc *truth, const vc *h) {
    const link_grid *grid = &r->link->grid;
    const int pairs = r->link->rx * r->link->tx;
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++) {
        vf sum = {0};
        for (int at = row * pairs; at < (row + 1) * pairs; at++)
            sum += squared(sub(h[at], truth[at]));
        r->missed[row] = sum;
    }
}

static void add_missed(ofdm_lanes *r, int symbol) {
    const link_grid *grid = &r->link->grid;
    vf sum = {0};
    for (int row = first_used_row(grid); row < used_rows_end(grid); row++)
        sum += where(carries_data(grid->symbol[symbol].layout, row), r->missed[row]);
    r->all_missed += add_up(sum);
}

/* The receiver's own H, which is made only once in a frame if neither it nor the truth moves. */
static const vc *know(ofdm_lanes *r, int symbol, int slot, const vc *truth) {
    const imlab_link *link = r->link;
    const bool moves = receiver_sees_motion(&link->receiver);
    vc *own = r->own_h + moves * slot * symbol_rows(&link->grid) * link->rx * link->tx;
    if (!moves && symbol > grid_symbol_of(&link->grid, 0))
        return own;
    if (link->grid.training)
        training_recall(&r->training, symbol * moves, own);
    else
        disturb(r, truth, own);
    compare(r, truth, own);
    return own;
}

/* Sends a symbol of data, and returns the receiver's H. */
static const vc *send_data(ofdm_lanes *r, int symbol, int slot) {
    const imlab_link *link = r->link;
    const senders all = {0, link->tx};
    vc *y = r->received + slot * symbol_rows(&link->grid) * link->rx;
    if (receiver_knows_h(&link->receiver))
        return send_symbol(r, symbol, all, y,
                           r->own_h + slot * symbol_rows(&link->grid) * link->rx * link->tx);
    const vc *own = know(r, symbol, slot, send_symbol(r, symbol, all, y, r->true_h));
    add_missed(r, symbol);
    return own;
}

double ofdm_lanes_mse(const ofdm_lanes *r) {
    const imlab_link *link = r->link;
    return r->all_missed / grid_data_cells(&link->grid) / (link->rx * link->tx);
}

static void gather_slot(const ofdm_lanes *r, const symbol_layout *layout, int slot, int batch,
                        int n, vc *y, vc *h) {
    const imlab_link *link = r->link;
    rows_gather(layout, r->received + slot * symbol_rows(&link->grid) * link->rx, link->rx, batch,
                n, y);
    rows_gather(layout, r->h[slot], link->rx * link->tx, batch, n, h);
    if (r->belief.whitening.rows == link->rx)
        whiten_lanes(&link->receiver, &r->belief.whitening, y, h);
}

void ofdm_lanes_receive(ofdm_lanes *r, int symbol, int batch, vc *y, vc *h) {
    const imlab_link *link = r->link;
    const symbol_layout *layout = link->grid.symbol[symbol].layout;
    const int rx = link->rx, pairs = rx * link->tx;
    for (int slot = 0; batch == 0 && slot < link->grid.slots; slot++)
        r->h[slot] = send_data(r, symbol + slot, slot);
    for (int n = 0; n < link->modem.n;
         n++, y += link->receiver.h_rows, h += link->grid.slots * pairs) {
        gather_slot(r, layout, 0, batch, n, y, h);
        if (link->grid.slots == 1)
            continue;
        gather_slot(r, layout, 1, batch, n, y + rx, r->normals);
        slots_fold_y(&link->receiver, y);
        slots_fold_h(&link->receiver, r->normals, h);
        if (r->belief.whitening.rows > rx)
            whiten_lanes(&link->receiver, &r->belief.whitening, y, h);
    }
}
