#include "kernels/air/ofdm.h"

#include "kernels/air/amplifier.h"
#include "kernels/air/csi.h"
#include "kernels/air/draws.h"
#include "kernels/air/multipath.h"
#include "kernels/air/slots.h"
#include "kernels/air/whitening.h"
#include "kernels/equalize/equalizer.h"

struct ofdm_lanes {
    const imlab_link *link;
    cancel_flag cancel;
    frame_id frame;
    double n0;
    const cplx *recorded; /* NULL in a simulation */
    amplifier_lanes amplifier;
    multipath_lanes multipath;
    csi_lanes csi;
    equalizer_lanes equalizer; /* all zero without one */
    vc *sent;                  /* [1 + symbol][row][t]: the earlier symbol, then the whole frame */
    vc *pilots;            /* [symbol][row][t]: a copy for an amplifier, which overwrites them */
    vc *received;          /* [slot][row][r], and then the symbols whose pilots are learnt from */
    vc *true_h;            /* [slot][row][r][t]: room for it, if it moves */
    const vc *y[2], *h[2]; /* by slot, as the receiver has them */
    vc *normals;           /* [row][r], or [r][t] */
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
    const link_grid *grid = &link->grid;
    arena *memory = &r->memory;
    if (!csi_prepare(&r->csi, &link->receiver, r->cancel, memory, error) ||
        !multipath_lanes_open(&r->multipath, &link->propagation, &link->radio, r->cancel, memory,
                              error))
        return false;
    if (link->radio.has_amplifier &&
        !amplifier_lanes_open(&r->amplifier, &link->radio, memory, error))
        return false;
    if (link->receiver.equalizer &&
        !equalizer_lanes_open(&r->equalizer, &link->receiver, r->cancel, memory, error))
        return false;
    r->sent = rows_take(grid, 1 + grid_frame_symbols(grid), link->tx, memory);
    r->received = rows_take(grid, grid->slots + grid_pilot_symbols(grid), link->rx, memory);
    r->true_h = rows_take(grid, receiver_sees_motion(&link->receiver) * grid->slots,
                          link->rx * link->tx, memory);
    r->normals = TAKE(memory, vc, MAX(symbol_rows(grid), link->tx) * link->rx + 1);
    if (grid->pilot_spacing && link->radio.has_amplifier)
        r->pilots = rows_take(grid, grid->symbols, link->tx, memory);
    if (!memory->failed)
        place_pilots(&link->radio, r->pilots ? r->pilots : sent_in(r, 0));
    if (grid->training && !memory->failed)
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
    equalizer_lanes_close(&r->equalizer);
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

static void load_recorded(const ofdm_lanes *r, int frame_symbol, vc *y) {
    const link_grid *grid = &r->link->grid;
    for (int antenna = 0, rx = r->link->rx; antenna < rx; antenna++) {
        const cplx *spectrum =
            r->recorded + (antenna * grid_frame_symbols(grid) + frame_symbol) * grid->nfft;
        for (unsigned k = 0; k < (unsigned)grid->nfft; k++) {
            vc *row = y + (int)(k / LANES) * rx + antenna;
            lanes_of(&row->re)[k % LANES] = (float)creal(spectrum[k]);
            lanes_of(&row->im)[k % LANES] = (float)cimag(spectrum[k]);
        }
    }
}

/* Returns the true H, which is in `room` if that is not NULL and the channel moves. A recording has
 * none, and the estimate stands in for it. */
static const vc *send_symbol(ofdm_lanes *r, int frame_symbol, senders from, vc *y, vc *room) {
    if (r->recorded) {
        load_recorded(r, frame_symbol, y);
        return r->csi.h;
    }
    const vc *h =
        multipath_lanes_send(&r->multipath, frame_symbol, from, sent_in(r, frame_symbol), y, room);
    add_noise(r, frame_symbol, y);
    return h;
}

/* Where a symbol is kept that is sent ahead of the others for its pilots, or else NULL. */
static vc *kept_for_pilots(const ofdm_lanes *r, int symbol) {
    const link_grid *grid = &r->link->grid;
    if (!r->csi.comb.receiver || !grid_has_pilots(grid, symbol))
        return NULL;
    return r->received +
           (grid->slots + symbol / grid->pilot_period) * symbol_rows(grid) * r->link->rx;
}

static void learn_channel(ofdm_lanes *r) {
    const link_grid *grid = &r->link->grid;
    for (int symbol = 0; symbol < grid_frame_symbols(grid) && !cancelled(r->cancel); symbol++) {
        const int t = grid->symbol[symbol].trainer;
        vc *y = t == NO_TRAINER ? kept_for_pilots(r, symbol) : r->received;
        if (!y)
            continue;
        send_symbol(r, symbol, t == NO_TRAINER ? (senders){0, grid->tx} : (senders){t, 1}, y, NULL);
        csi_learn(&r->csi, symbol, y);
    }
}

static void amplify(const ofdm_lanes *r, int symbol) {
    const link_grid *grid = &r->link->grid;
    const vc *pilots = r->pilots ? r->pilots + symbol * symbol_rows(grid) * grid->tx : NULL;
    amplifier_lanes_run(&r->amplifier, grid->symbol[symbol].layout, pilots, sent_in(r, symbol));
}

/* Returns the true H. */
static const vc *send_data(ofdm_lanes *r, int symbol, int slot) {
    const imlab_link *link = r->link;
    const int size = symbol_rows(&link->grid) * link->rx;
    vc *kept = kept_for_pilots(r, symbol), *y = kept ? kept : r->received + slot * size;
    vc *room = receiver_sees_motion(&link->receiver) ? r->true_h + slot * size * link->tx : NULL;
    const vc *truth = kept && !r->recorded
                          ? multipath_lanes_response(&r->multipath, symbol, room)
                          : send_symbol(r, symbol, (senders){0, link->tx}, y, room);
    r->y[slot] = y;
    r->h[slot] =
        receiver_knows_h(&link->receiver) ? truth : csi_recall(&r->csi, symbol, slot, truth);
    return truth;
}

static void equalize(ofdm_lanes *r) {
    const link_grid *grid = &r->link->grid;
    equalizer_lanes_believe(&r->equalizer, &r->csi.belief);
    for (int symbol = grid->training;
         symbol < grid_training_distance(grid) && !cancelled(r->cancel); symbol++) {
        const vc *truth = send_data(r, symbol, 0);
        equalizer_lanes_observe(&r->equalizer, &r->multipath, symbol, r->y[0], r->h[0], truth);
    }
    equalizer_lanes_run(&r->equalizer, NULL);
}

double ofdm_lanes_start_frame(ofdm_lanes *r, frame_id frame, double n0) {
    r->frame = frame;
    r->n0 = n0;
    csi_start_frame(&r->csi, frame, n0);
    const link_grid *grid = &r->link->grid;
    if (grid->waveform)
        equalizer_lanes_spread(&r->equalizer, sent_in(r, grid->training));
    for (int symbol = 0; r->link->radio.has_amplifier && symbol < grid_frame_symbols(grid);
         symbol++)
        if (grid_is_data_symbol(grid, symbol) && !cancelled(r->cancel))
            amplify(r, symbol);
    multipath_lanes_draw(&r->multipath, frame);
    if (estimator_learns(&r->link->receiver))
        learn_channel(r);
    else if (r->link->receiver.estimator)
        multipath_lanes_first_response(&r->multipath, r->csi.h);
    if (r->link->receiver.equalizer)
        equalize(r);
    return r->csi.belief.n0;
}

double ofdm_lanes_start_recorded(ofdm_lanes *r, const cplx *spectrum, double n0) {
    r->recorded = spectrum;
    csi_start_frame(&r->csi, r->frame, n0);
    learn_channel(r);
    if (r->link->receiver.equalizer)
        equalize(r);
    return r->csi.belief.n0;
}

void ofdm_lanes_equalize_again(ofdm_lanes *r, const vf *prior) {
    equalizer_lanes_run(&r->equalizer, prior);
}

static void gather_slot(const ofdm_lanes *r, int symbol, int slot, int batch, int n, vc *y, vc *h) {
    const imlab_link *link = r->link;
    const symbol_layout *layout = link->grid.symbol[symbol].layout;
    rows_gather(layout, r->y[slot], link->rx, batch, n, y);
    rows_gather(layout, r->h[slot], link->rx * link->tx, batch, n, h);
    csi_whiten(&r->csi, symbol + slot, batch, n, y, h);
}

void ofdm_lanes_receive(ofdm_lanes *r, batch_place at, vc *y, vc *h) {
    const imlab_link *link = r->link;
    const int rx = link->rx, pairs = rx * link->tx, symbol = at.symbol, batch = at.number;
    if (link->receiver.equalizer) {
        equalizer_lanes_gather(&r->equalizer, at, y, h);
        return;
    }
    for (int slot = 0; batch == 0 && slot < link->grid.slots; slot++)
        send_data(r, symbol + slot, slot);
    for (int n = 0; n < link->modem.n;
         n++, y += link->receiver.h_rows, h += link->grid.slots * pairs) {
        gather_slot(r, symbol, 0, batch, n, y, h);
        if (link->grid.slots == 1)
            continue;
        gather_slot(r, symbol, 1, batch, n, y + rx, r->normals);
        slots_fold_y(&link->receiver, y);
        slots_fold_h(&link->receiver, r->normals, h);
        if (r->csi.belief.whitening.rows > rx)
            whiten_lanes(&link->receiver, &r->csi.belief.whitening, y, h);
    }
}

double ofdm_lanes_mse(const ofdm_lanes *r) {
    return csi_mse(&r->csi);
}
