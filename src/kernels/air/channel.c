#include "kernels/air/channel.h"

#include "channel/fading.h"
#include "kernels/air/draws.h"
#include "kernels/air/response.h"
#include "kernels/lanes/fields.h"
#include "scheme/scheme.h"

/* Complex numbers, in one thread's table of steering values. */
enum { LARGEST_STEERING_TABLE = 1 << 20 };

struct channel_lanes {
    const imlab_link *link;
    frame_id frame;
    double n0;
    const vc *x;
    vc *y, *h;
    gain_source source;
    path_gains gains;
    vc *steering; /* [batch][n][path], or [path] when that would be too large to keep */
    bool kept;    /* which of the two */
    int distinct; /* elements of a subblock whose H is summed over paths: n, or n/4 */
    vc *normals;  /* [r][t], rounded up to even */
};

/* Lanes past the last subblock repeat it. */
INLINE vi subcarriers_of(const imlab_link *link, int batch, int n) {
    vi g = batch * LANES + lane_numbers();
    g = (vi)choose_u(g < link->groups, (vu)g, splat_u((uint32_t)link->groups - 1));
    vi k = link->interleave ? n * link->groups + g : g * link->n + n;
    return link_first_used(link) + k + (link->dc_null & (k + k >= link->used));
}

static void steer(const channel_lanes *c, int batch, int n, vc *steering) {
    response_steer(c->link, subcarriers_of(c->link, batch, n), steering);
}

channel_lanes *channel_open(const imlab_link *link, const vc *x, vc *y, vc *h, arena *memory) {
    int paths = link->profile.count;
    channel_lanes *c = TAKE(memory, channel_lanes, 1);
    if (!c)
        return NULL;
    *c = (channel_lanes){.link = link, .x = x, .y = y, .h = h};
    bool spans_quarters = link->interleave && link->used == link->nfft && link->n % 4 == 0;
    c->distinct = spans_quarters && response_has_quadruples(link) ? link->n / 4 : link->n;
    c->kept = (double)paths * link->groups * c->distinct <= LARGEST_STEERING_TABLE;
    c->source = gains_prepare(link, memory);
    c->gains = gains_take(&c->source, memory);
    c->normals = TAKE(memory, vc, link->rx * link->tx + 1);
    int rows = c->kept ? symbol_batches(link) * c->distinct : 1;
    c->steering = TAKE(memory, vc, rows * paths);
    for (int row = 0; c->kept && !memory->failed && row < rows; row++)
        steer(c, row / c->distinct, row % c->distinct, c->steering + row * paths);
    return c;
}

static void respond(channel_lanes *c, int batch, int n) {
    const imlab_link *link = c->link;
    int size = link->h_rows * link->tx;
    vc *steering = c->steering + (c->kept ? (batch * c->distinct + n) * link->profile.count : 0);
    if (!c->kept)
        steer(c, batch, n, steering);
    pair_gains gains = all_pairs(link, c->gains);
    response_sum(&gains, steering, c->h + n * size, c->distinct < link->n ? c->distinct * size : 0);
}

/* The second slot's half of H from the first, as slots_fold makes it. */
static void fold_second_slot(const imlab_link *link, vc *h) {
    for (int n = 0; n < link->n && link->slots == 2; n++, h += link->h_rows * link->tx)
        for (int t = 0; t < link->tx; t++) {
            repetition sent = link->scheme->second_slot[t];
            for (int r = 0; r < link->rx; r++)
                h[(link->rx + r) * link->tx + sent.stream] =
                    scale(conjugate(h[r * link->tx + t]), splat((float)sent.sign));
        }
}

/* Adds `deviation` times fresh normals to the H of each subcarrier in the batch. */
static void add_to_channel(channel_lanes *c, draw_purpose purpose, int batch, float deviation) {
    const imlab_link *link = c->link;
    int pairs = link->rx * link->tx;
    for (int n = 0; n < link->n; n++) {
        draw_normals(c->frame, purpose, subcarriers_of(link, batch, n), c->normals, pairs);
        vc *h = c->h + n * link->h_rows * link->tx;
        for (int i = 0; i < pairs; i++)
            h[i] = add_scaled(h[i], c->normals[i], splat(deviation));
    }
    fold_second_slot(link, c->h);
}

static void make_channel(channel_lanes *c, int batch) {
    const imlab_link *link = c->link;
    if (link->channel == CHANNEL_IID) {
        ZERO(c->h, link->n * link->h_rows * link->tx);
        add_to_channel(c, DRAW_FADING, batch, 1);
        return;
    }
    for (int n = 0; n < c->distinct; n++)
        respond(c, batch, n);
    fold_second_slot(link, c->h);
}

static void make_noise(channel_lanes *c, int symbol, int batch) {
    const imlab_link *link = c->link;
    for (int n = 0; n < link->n; n++)
        for (int slot = 0; slot < link->slots; slot++) {
            vi position = (symbol + slot) * link->nfft + subcarriers_of(link, batch, n);
            draw_for_normals(c->frame, DRAW_NOISE, position,
                             c->y + n * link->h_rows + slot * link->rx, link->rx);
        }
    make_normals(c->y, link->n * link->h_rows);
    for (int n = 0; n < link->n && link->slots == 2; n++)
        for (int r = link->rx; r < link->h_rows; r++)
            c->y[n * link->h_rows + r] = conjugate(c->y[n * link->h_rows + r]);
}

/* c->y = H x + deviation c->y */
INLINE void superpose(channel_lanes *c, int tx, float deviation) {
    const int h_rows = c->link->h_rows;
    const vc *h = c->h;
    vc *y = c->y, x[MAX_TX];
    for (int n = 0; n < c->link->n; n++) {
        UNROLL
        for (int t = 0; t < tx; t++)
            x[t] = c->x[n * tx + t];
        for (int r = 0; r < h_rows; r++, h += tx, y++) {
            vc sum = scale(*y, splat(deviation));
            UNROLL
            for (int t = 0; t < tx; t++)
                sum = add_mul(sum, h[t], x[t]);
            *y = sum;
        }
    }
}

void channel_start_frame(channel_lanes *c, frame_id frame, double n0) {
    c->frame = frame;
    c->n0 = n0;
    if (c->link->channel == CHANNEL_IID)
        return;
    gains_draw(&c->source, frame, 0, c->gains);
    gains_add_mean(&c->source, 1, c->gains);
}

void channel_cross(channel_lanes *c, int symbol, int batch) {
    const imlab_link *link = c->link;
    make_channel(c, batch);
    make_noise(c, symbol, batch);
    if (link->tx == 4)
        superpose(c, 4, (float)sqrt(c->n0));
    else
        superpose(c, link->tx, (float)sqrt(c->n0));
    if (link_disturbs_csi(link))
        add_to_channel(c, DRAW_CSI_ERROR, batch, (float)sqrt(link_csi_variance(link, c->n0)));
}
