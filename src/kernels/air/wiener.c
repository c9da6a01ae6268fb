#include "kernels/air/wiener.h"

#include "kernels/air/response.h"

/* From values[count][length] to [count][vector]. */
static vc *in_lanes(const cplx *values, int count, int length, int vectors, arena *memory) {
    vc *out = TAKE(memory, vc, count * vectors);
    for (int i = 0; out && i < count * length; i++)
        lane_set(&out[i / length * vectors + i % length / LANES], i % length % LANES, values[i]);
    return out;
}

static void fill_rows(const wiener_lanes *s) {
    const link_receiver *receiver = s->exact->receiver;
    const covariance *c = &s->exact->covariance;
    for (int k = 0; k < receiver->grid->used; k++) {
        const int at = grid_used_subcarrier(receiver->grid, k),
                  t = grid_pilot_antenna(receiver->grid, 0, k);
        const cplx direct = wiener_of(s->exact)->direct[k];
        lane_set(&s->direct[at / LANES], at % LANES, direct);
        for (int i = 0; i < c->rank; i++)
            lane_set(&s->basis[at / LANES * c->rank + i], at % LANES, c->basis[k * c->rank + i]);
        for (int r = 0; s->mean && t != NO_PILOT && r < receiver->rx; r++)
            lane_set(&s->mean[at / LANES * receiver->rx + r], at % LANES,
                     estimator_mean(receiver, r, t) * direct);
    }
}

wiener_lanes wiener_lanes_prepare(const estimator *exact, arena *memory) {
    const link_receiver *receiver = exact->receiver;
    const link_grid *grid = receiver->grid;
    const wiener_filter *w = wiener_of(exact);
    const int rank = exact->covariance.rank, vectors = batches_for(rank);
    const int size = receiver->rx * receiver->tx * vectors;
    wiener_lanes s = {
        exact,
        vectors,
        .gain = TAKE(memory, vf, w->modes * receiver->tx * vectors),
        .basis = rows_take(grid, 1, rank, memory),
        .direct = rows_take(grid, 1, 1, memory),
        .mean =
            estimator_mean(receiver, 0, 0) != 0 ? rows_take(grid, 1, receiver->rx, memory) : NULL,
        .in_mode = rows_take(grid, 1, receiver->rx, memory),
        .seen = TAKE(memory, vc, vectors),
        .coefficients = TAKE(memory, vc, w->modes * size),
        .re = TAKE(memory, vf, size),
        .im = TAKE(memory, vf, size),
    };
    for (int t = 0; t < receiver->tx; t++) {
        const wiener_components *own = &w->antenna[t];
        s.pilots[t] = in_lanes(own->pilots, grid_pilot_count(grid, t), own->count, vectors, memory);
        s.mixture[t] = in_lanes(own->mixture, own->count, rank, vectors, memory);
    }
    if (!memory->failed)
        fill_rows(&s);
    return s;
}

void wiener_lanes_tune(const wiener_lanes *s, training_conditions given) {
    const wiener_filter *w = wiener_of(s->exact);
    const int tx = s->exact->receiver->tx;
    for (int n = 0; n < w->modes * tx; n++)
        for (int i = 0; i < w->antenna[n % tx].count; i++)
            lanes_of(s->gain + n * s->vectors)[i] =
                (float)wiener_gain(s->exact, given, n % tx, n / tx, i);
}

static void project_on_mode(const wiener_lanes *s, const vc *raw, int mode) {
    const link_receiver *receiver = s->exact->receiver;
    const int size = symbol_rows(receiver->grid) * receiver->rx;
    ZERO(s->in_mode, size);
    for (int p = 0; p < grid_pilot_symbols(receiver->grid); p++, raw += size) {
        const vf weight = splat((float)wiener_of(s->exact)->mode[mode][p]);
        for (int i = 0; i < size; i++)
            s->in_mode[i] =
                add_scaled(s->in_mode[i], s->mean ? sub(raw[i], s->mean[i]) : raw[i], weight);
    }
}

static void filter_pair(const wiener_lanes *s, antenna_pair pair, const vf *gain,
                        vc *coefficients) {
    const link_receiver *receiver = s->exact->receiver;
    const link_grid *grid = receiver->grid;
    for (int v = 0; v < s->vectors; v++) {
        const vc *weight = s->pilots[pair.t] + v;
        vc sum = {0};
        for (int k = pair.t; k < grid->used; k += grid->pilot_spacing, weight += s->vectors) {
            const unsigned at = (unsigned)grid_used_subcarrier(grid, k);
            sum = add_conj_mul(
                sum, *weight,
                lane_splat(s->in_mode + (int)(at / LANES) * receiver->rx + pair.r, at % LANES));
        }
        s->seen[v] = scale(sum, gain[v]);
    }
    for (int v = 0; v < s->vectors; v++) {
        vc sum = {0};
        for (int i = 0; i < wiener_of(s->exact)->antenna[pair.t].count; i++)
            sum = add_mul(sum, lane_splat(s->seen + i / LANES, (unsigned)i % LANES),
                          s->mixture[pair.t][i * s->vectors + v]);
        coefficients[v] = sum;
    }
}

void wiener_lanes_learn(const wiener_lanes *s, const vc *raw) {
    const int tx = s->exact->receiver->tx, pairs = s->exact->receiver->rx * tx;
    for (int mode = 0; mode < wiener_of(s->exact)->modes; mode++) {
        project_on_mode(s, raw, mode);
        for (int i = 0; i < pairs; i++)
            filter_pair(s, (antenna_pair){i / tx, i % tx},
                        s->gain + (mode * tx + i % tx) * s->vectors,
                        s->coefficients + (mode * pairs + i) * s->vectors);
    }
}

static void add_mean(const wiener_lanes *s, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    for (int i = 0, tx = receiver->tx, pairs = receiver->rx * tx; i < pairs; i++) {
        const vf mean = splat((float)estimator_mean(receiver, i / tx, i % tx));
        for (int row = first_used_row(receiver->grid); row < used_rows_end(receiver->grid); row++)
            h[row * pairs + i] = add_scaled(h[row * pairs + i], s->direct[row], mean);
    }
}

/* The way back to the subcarriers is a sum like that over the paths. */
void wiener_lanes_recall(const wiener_lanes *s, int symbol, vc *h) {
    const link_receiver *receiver = s->exact->receiver;
    const wiener_filter *w = wiener_of(s->exact);
    const int rank = s->exact->covariance.rank, pairs = receiver->rx * receiver->tx;
    for (int i = 0, size = pairs * s->vectors; i < size; i++) {
        vc sum = {0};
        for (int mode = 0; mode < w->modes; mode++)
            sum = add_scaled(sum, s->coefficients[mode * size + i],
                             splat((float)w->along[symbol][mode]));
        s->re[i] = sum.re;
        s->im[i] = sum.im;
    }
    const pair_gains now = {lanes_of(s->re), lanes_of(s->im), rank, pairs, s->vectors * LANES};
    for (int row = first_used_row(receiver->grid); row < used_rows_end(receiver->grid); row++)
        response_sum(&now, s->basis + row * rank, h + row * pairs, 0);
    if (s->mean)
        add_mean(s, h);
}
