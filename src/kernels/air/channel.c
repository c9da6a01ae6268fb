#include "kernels/air/channel.h"

#include "kernels/air/band.h"
#include "kernels/air/draws.h"
#include "kernels/air/slots.h"
#include "receiver/belief.h"

/* Complex numbers, in one thread's table of steering values or of H. */
enum { LARGEST_TABLE = 1 << 20 };

struct channel_lanes {
    const imlab_link *link;
    const symbol_layout *layout; /* of every symbol */
    frame_id frame;
    shared_normals *shared;
    float deviation, csi_deviation; /* of the noise, and of the error in H */
    const vc *x;
    vc *y, *h;
    gain_source source;
    path_gains gains;
    vc *steering; /* [batch][n][path], or [path] when that would be too large to keep */
    bool kept;    /* which of the two */
    int distinct; /* elements of a subblock whose H is summed over paths: n, or n/4 */
    band band;
    vc *whole;   /* H[row][r][t] of the whole band, or NULL where each batch sums its own */
    vc *normals; /* [r][t], rounded up to even */
    vf drawn;    /* the energy of the normals in the frame's errors of H */
};

static void steer(const channel_lanes *c, int batch, int n, vc *steering) {
    response_steer(&c->link->propagation, subcarriers_of(c->layout, batch, n), steering);
}

static void prepare_batches(channel_lanes *c, bool in_quadruples, arena *memory) {
    const imlab_link *link = c->link;
    int paths = link->propagation.profile.count;
    c->distinct = in_quadruples ? link->modem.n / 4 : link->modem.n;
    c->kept = (double)paths * c->layout->groups * c->distinct <= LARGEST_TABLE;
    int rows = c->kept ? batches_for(c->layout->groups) * c->distinct : 1;
    c->steering = TAKE(memory, vc, rows * paths);
    for (int row = 0; c->kept && !memory->failed && row < rows; row++)
        steer(c, row / c->distinct, row % c->distinct, c->steering + row * paths);
}

/* Where a subblock has no quadruples of its own, the band may. Copying H from there then costs less
 * than a sum over many paths. */
static bool band_is_quicker(const link_propagation *propagation) {
    const link_grid *grid = propagation->grid;
    double size =
        (double)grid->nfft * MAX(propagation->profile.count, propagation->rx * propagation->tx);
    return band_has_quadruples(propagation) && propagation->profile.count > 4 &&
           size <= LARGEST_TABLE && (grid->interleave || grid->n == 1) &&
           2 * grid->used > grid->nfft;
}

channel_lanes *channel_open(const imlab_link *link, const vc *x, vc *y, vc *h, arena *memory) {
    channel_lanes *c = TAKE(memory, channel_lanes, 1);
    if (!c)
        return NULL;
    *c = (channel_lanes){
        .link = link, .layout = grid_first_layout(&link->grid), .x = x, .y = y, .h = h};
    c->source = gains_prepare(&link->propagation, memory);
    c->gains = gains_take(&c->source, memory);
    c->normals = TAKE(memory, vc, link->rx * link->tx + 1);
    bool in_quadruples = grid_spreads_evenly(&link->grid) && link->modem.n % 4 == 0 &&
                         response_has_quadruples(&link->propagation);
    if (in_quadruples || !band_is_quicker(&link->propagation)) {
        prepare_batches(c, in_quadruples, memory);
        return c;
    }
    c->band = band_prepare(&link->propagation, memory);
    c->whole = rows_take(&link->grid, 1, link->rx * link->tx, memory);
    return c;
}

static void respond(channel_lanes *c, int batch, int n) {
    const imlab_link *link = c->link;
    int size = link->receiver.h_rows * link->tx;
    vc *steering =
        c->steering + (c->kept ? (batch * c->distinct + n) * link->propagation.profile.count : 0);
    if (!c->kept)
        steer(c, batch, n, steering);
    pair_gains gains = all_pairs(&link->propagation, c->gains);
    response_sum(&gains, steering, c->h + n * size,
                 c->distinct < link->modem.n ? c->distinct * size : 0);
}

static void fold_second_slot(const imlab_link *link, vc *h) {
    for (int n = 0; n < link->modem.n && link->grid.slots == 2;
         n++, h += link->receiver.h_rows * link->tx)
        slots_fold_h(&link->receiver, h, h);
}

/* As draw_normals, for a vector of consecutive positions. */
INLINE void copy_shared_noise(const channel_lanes *c, int first, vc *out, int count) {
    for (int i = 0; i < count; i += 2) {
        const vc *pair = shared_pair(c->shared, c->frame, DRAW_NOISE, (unsigned)first, i / 2);
        out[i] = (vc){pair[0].re, pair[0].im}; /* part by part, or GCC copies in narrow steps */
        out[i + 1] = (vc){pair[1].re, pair[1].im};
    }
}

/* Returns the energy of the normals. */
INLINE vf add_shared_errors(const channel_lanes *c, int first, vf deviation, vc *h, int count) {
    vf drawn = {0};
    for (int i = 0; i < count; i += 2) {
        const vc *pair = shared_pair(c->shared, c->frame, DRAW_CSI_ERROR, (unsigned)first, i / 2);
        h[i] = add_scaled(h[i], pair[0], deviation);
        if (i + 1 < count)
            h[i + 1] = add_scaled(h[i + 1], pair[1], deviation);
        drawn += i + 1 < count ? add_squared(squared(pair[0]), pair[1]) : squared(pair[0]);
    }
    return drawn;
}

/* Adds `deviation` times fresh normals to the H of each subcarrier in the batch, and returns their
 * energy. */
static vf add_to_channel(channel_lanes *c, draw_purpose purpose, int batch, float deviation) {
    const imlab_link *link = c->link;
    int pairs = link->rx * link->tx;
    vf drawn = {0};
    for (int n = 0; n < link->modem.n; n++) {
        vc *h = c->h + n * link->receiver.h_rows * link->tx;
        if (c->shared && purpose == DRAW_CSI_ERROR) {
            drawn += add_shared_errors(c, layout_subcarrier(c->layout, batch * LANES, n),
                                       splat(deviation), h, pairs);
            continue;
        }
        draw_normals(c->frame, purpose, subcarriers_of(c->layout, batch, n), c->normals, pairs);
        for (int i = 0; i < pairs; i++) {
            h[i] = add_scaled(h[i], c->normals[i], splat(deviation));
            drawn += squared(c->normals[i]);
        }
    }
    fold_second_slot(link, c->h);
    return where(batch * LANES + lane_numbers() < c->layout->groups, drawn);
}

static void make_channel(channel_lanes *c, int batch) {
    const imlab_link *link = c->link;
    if (!propagation_has_taps(&link->propagation)) {
        ZERO(c->h, link->modem.n * link->receiver.h_rows * link->tx);
        add_to_channel(c, DRAW_FADING, batch, 1);
        return;
    }
    for (int n = 0; n < c->distinct; n++)
        respond(c, batch, n);
    for (int n = 0; c->whole && n < link->modem.n; n++)
        rows_gather(c->layout, c->whole, link->rx * link->tx, batch, n,
                    c->h + n * link->receiver.h_rows * link->tx);
    fold_second_slot(link, c->h);
}

static void make_noise(channel_lanes *c, int symbol, int batch) {
    const imlab_link *link = c->link;
    vc *y = c->y;
    for (int n = 0; n < link->modem.n; n++)
        for (int slot = 0; slot < link->grid.slots; slot++, y += link->rx) {
            int start = grid_first_draw(&link->grid, symbol + slot);
            if (c->shared)
                copy_shared_noise(c, start + layout_subcarrier(c->layout, batch * LANES, n), y,
                                  link->rx);
            else
                draw_for_normals(c->frame, DRAW_NOISE, start + subcarriers_of(c->layout, batch, n),
                                 y, link->rx);
        }
    if (!c->shared)
        make_normals(c->y, link->modem.n * link->receiver.h_rows);
    for (int n = 0; n < link->modem.n && link->grid.slots == 2; n++)
        slots_fold_y(&link->receiver, c->y + n * link->receiver.h_rows);
}

/* c->y = H x + deviation c->y */
INLINE void superpose_all(const channel_lanes *c, int tx) {
    const int rows = c->link->receiver.h_rows, count = c->link->modem.n;
    for (int n = 0; n < count; n++)
        superpose(c->h + n * rows * tx, rows, tx, tx, c->x + n * tx, c->deviation, c->y + n * rows);
}

double channel_start_frame(channel_lanes *c, frame_id frame, double n0, shared_normals *shared) {
    c->frame = frame;
    c->shared = shared;
    c->drawn = (vf){0};
    c->deviation = (float)sqrt(n0);
    c->csi_deviation = (float)sqrt(receiver_csi_variance(&c->link->receiver, n0));
    if (propagation_has_taps(&c->link->propagation)) {
        gains_draw(&c->source, frame, 0, c->gains);
        gains_add_mean(&c->source, 1, c->gains);
    }
    if (c->whole)
        band_respond(&c->band, c->gains, c->whole);
    return belief_plain_n0(&c->link->receiver, n0);
}

void channel_cross(channel_lanes *c, int symbol, int batch) {
    const imlab_link *link = c->link;
    make_channel(c, batch);
    make_noise(c, symbol, batch);
    if (link->tx == 4)
        superpose_all(c, 4);
    else if (link->tx == 2)
        superpose_all(c, 2);
    else
        superpose_all(c, link->tx);
    if (receiver_has_csi_error(&link->receiver))
        c->drawn += add_to_channel(c, DRAW_CSI_ERROR, batch, c->csi_deviation);
}

double channel_mse(const channel_lanes *c) {
    const imlab_link *link = c->link;
    return c->csi_deviation == 0
               ? 0
               : add_up(c->drawn) * c->csi_deviation * c->csi_deviation /
                     (link->grid.subblocks * link->grid.n) / (link->rx * link->tx);
}
