#include "kernels/air/channel.h"

#include "channel/fading.h"
#include "kernels/air/draws.h"
#include "kernels/lanes/fields.h"
#include "kernels/lanes/functions.h"
#include "scheme/scheme.h"

/* Complex numbers, in one thread's table of steering values. */
enum { LARGEST_STEERING_TABLE = 1 << 20 };

struct channel_lanes {
    const imlab_link *link;
    frame_id frame;
    double n0;
    const vc *x;
    vc *y, *h;
    vf *gains;    /* floats over [r][t][path], real and imaginary in turn */
    cplx *shaped; /* the same in double, for a channel that fading.c has to shape */
    vc *steering; /* [batch][n][path], or [path] when that would be too large to keep */
    bool kept;    /* which of the two */
    int distinct; /* elements of a subblock whose H is summed over paths: n, or n/4 */
    vc *normals;  /* [r][t], rounded up to even */
    cancel_flag cancel;
};

/* Lanes past the last subblock repeat it. */
INLINE vi subcarriers_of(const imlab_link *link, int batch, int n) {
    vi g = batch * LANES + lane_numbers();
    g = (vi)choose_u(g < link->groups, (vu)g, splat_u((uint32_t)link->groups - 1));
    vi k = link->interleave ? n * link->groups + g : g * link->n + n;
    return link_first_used(link) + k + (link->dc_null & (k + k >= link->used));
}

/* Subcarriers a quarter of the band apart differ by (-j)^delay on each path. Where a subblock holds
 * such quadruples, one sum over the paths and a four-point DFT give all four. */
static bool comes_in_quadruples(const imlab_link *link) {
    for (int path = 0; path < link->profile.count; path++)
        if (fmod(link->profile.delay[path], 4) != path % 4)
            return false;
    return link->interleave && link->used == link->nfft && link->n % 4 == 0;
}

/* steering[path]. It carries the path's amplitude, unless the gains already do. */
static void steer(const channel_lanes *c, int batch, int n, vc *steering) {
    const imlab_link *link = c->link;
    vi subcarrier = subcarriers_of(link, batch, n);
    for (int path = 0; path < link->profile.count; path++) {
        vf angle = {0};
        for (int lane = 0; lane < LANES; lane++) {
            double turns =
                -link->profile.delay[path] * link_frequency(link, subcarrier[lane]) / link->nfft;
            angle[lane] = (float)(2 * (turns - floor(turns + 0.5)));
        }
        float amplitude = c->shaped ? 1 : (float)sqrt(link->profile.power[path]);
        steering[path] = scale(half_turns(angle), splat(amplitude));
    }
}

channel_lanes *channel_open(const imlab_link *link, const vc *x, vc *y, vc *h, cancel_flag cancel,
                            arena *memory) {
    int paths = link->profile.count, gains = link->rx * link->tx * paths;
    channel_lanes *c = TAKE(memory, channel_lanes, 1);
    if (!c)
        return NULL;
    *c = (channel_lanes){.link = link, .x = x, .y = y, .h = h, .cancel = cancel};
    c->distinct = comes_in_quadruples(link) ? link->n / 4 : link->n;
    c->kept = (double)paths * link->groups * c->distinct <= LARGEST_STEERING_TABLE;
    c->gains = TAKE(memory, vf, 2 * gains / LANES + 4);
    c->shaped = fading_is_shaped(link) ? TAKE(memory, cplx, gains) : NULL;
    c->normals = TAKE(memory, vc, link->rx * link->tx + 1);
    int rows = c->kept ? symbol_batches(link) * c->distinct : 1;
    c->steering = TAKE(memory, vc, rows * paths);
    for (int row = 0; c->kept && !memory->failed && row < rows; row++)
        steer(c, row / c->distinct, row % c->distinct, c->steering + row * paths);
    return c;
}

static void draw_gains(channel_lanes *c) {
    const imlab_link *link = c->link;
    int count = link->rx * link->tx * link->profile.count;
    vf *out = c->gains;
    if (c->shaped) {
        fading_draw_taps(link, c->frame, c->cancel, c->shaped);
        for (int i = 0; i < 2 * count; i++)
            ((float *)out)[i] = (float)((const double *)c->shaped)[i];
        return;
    }
    for (int first = 0; 2 * first < count; first += LANES, out += 4) {
        vc pair[2];
        draw_normals(c->frame, DRAW_TAPS, first + lane_numbers(), pair, 2);
        vc low = {ZIP_LOW(pair[0].re, pair[1].re), ZIP_LOW(pair[0].im, pair[1].im)};
        vc high = {ZIP_HIGH(pair[0].re, pair[1].re), ZIP_HIGH(pair[0].im, pair[1].im)};
        out[0] = ZIP_LOW(low.re, low.im);
        out[1] = ZIP_HIGH(low.re, low.im);
        out[2] = ZIP_LOW(high.re, high.im);
        out[3] = ZIP_HIGH(high.re, high.im);
    }
}

INLINE vc path_term(const float *gains, const vc *steering, int path) {
    return mul(splat_c(gains[2 * path], gains[2 * path + 1]), steering[path]);
}

/* part[i]: the sum over the paths numbered i modulo 4. */
INLINE void sum_paths(const float *gains, const vc *steering, int paths, vc part[4]) {
    UNROLL
    for (int i = 0; i < 4; i++)
        part[i] = i < paths ? path_term(gains, steering, i) : (vc){0};
    for (int first = 4; first < paths; first += 4) {
        UNROLL
        for (int i = 0; i < 4; i++)
            if (first + i < paths)
                part[i] =
                    add_mul(part[i], splat_c(gains[2 * (first + i)], gains[2 * (first + i) + 1]),
                            steering[first + i]);
    }
}

static void respond(channel_lanes *c, int batch, int n) {
    const imlab_link *link = c->link;
    int paths = link->profile.count, pairs = link->rx * link->tx;
    int quarter = c->distinct < link->n ? c->distinct * link->slots * pairs : 0;
    vc *steering = c->steering + (c->kept ? (batch * c->distinct + n) * paths : 0);
    const float *gains = (const float *)c->gains;
    if (!c->kept)
        steer(c, batch, n, steering);
    vc *h = c->h + n * link->h_rows * link->tx;
    for (int pair = 0; pair < pairs; pair++, gains += 2 * paths) {
        vc part[4];
        sum_paths(gains, steering, paths, part);
        vc even = add(part[0], part[2]), odd = add(part[1], part[3]);
        h[pair] = add(even, odd);
        if (!quarter)
            continue;
        vc a = sub(part[0], part[2]), b = sub(part[1], part[3]);
        h[pair + quarter] = (vc){a.re + b.im, a.im - b.re};
        h[pair + 2 * quarter] = sub(even, odd);
        h[pair + 3 * quarter] = (vc){a.re - b.im, a.im + b.re};
    }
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
            h[i] = add(h[i], scale(c->normals[i], splat(deviation)));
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
    if (c->link->channel != CHANNEL_IID)
        draw_gains(c);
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
