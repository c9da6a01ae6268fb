#include "kernels/equalize/normal.h"

/* A wider band would save hardly any steps, since its tails fall only as 1 / k. */
static void choose_band(normal_lanes *n) {
    const link_receiver *receiver = n->observation->receiver;
    const link_grid *grid = receiver->grid;
    const double offset = receiver->radio->cfo / grid->spacing;
    double shift = 0;
    if (n->observation->source == MOTION_TRUE) {
        n->centre = (int)lround(offset);
        shift = receiver->propagation->doppler / grid->spacing + fabs(offset - n->centre);
    }
    if (n->observation->source != MOTION_NONE)
        n->reach = MIN((int)(1.25 * shift + 2.75), (grid->nfft - 1) / 2);
    n->size = grid->nfft * receiver->tx;
    n->width = (2 * n->reach + 1) * receiver->tx;
}

bool normal_open(normal_lanes *n, const observation *o, arena *memory, imlab_error *error) {
    const int nfft = o->receiver->grid->nfft;
    *n = (normal_lanes){o, o->terms};
    choose_band(n);
    n->basis = TAKE(memory, cplx, o->terms * nfft);
    n->samples = TAKE(memory, vz, nfft);
    n->term = TAKE(memory, vz, nfft);
    n->columns = TAKE(memory, vz, n->width * (2 * n->reach + 1) * o->receiver->rx);
    if (!fft_lanes_open(&n->fft, nfft, memory, error))
        return false;
    for (int place = 0; place < nfft; place++)
        for (int q = 0, i = fft_lanes_sample(&n->fft, place); q < o->terms; q++)
            n->basis[q * nfft + place] = o->basis[q * nfft + i];
    return true;
}

symbol_lanes normal_take_symbols(const normal_lanes *n, arena *memory) {
    const link_receiver *receiver = n->observation->receiver;
    return (symbol_lanes){TAKE(memory, vz, n->observation->terms * receiver->rx * n->size),
                          TAKE(memory, vd, receiver->grid->nfft),
                          TAKE(memory, vz, n->size),
                          {n->size, n->width, TAKE(memory, vz, n->size * n->width)}};
}

static const vz *term_of(const normal_lanes *n, const symbol_lanes *s, int q, int r) {
    return s->h + (q * n->observation->receiver->rx + r) * n->size;
}

/* out[k] = h[k][t] x[k][t], summed over t. */
INLINE void superpose_d(const vz *h, const vz *x, int nfft, int tx, vz *out) {
    for (int k = 0; k < nfft; k++, h += tx, x += tx) {
        vz sum = mul_d(h[0], x[0]);
        for (int t = 1; t < tx; t++)
            sum = add_mul_d(sum, h[t], x[t]);
        out[k] = sum;
    }
}

INLINE void add_matched_d(const vz *h, const vz *y, int nfft, int tx, vz *out) {
    for (int k = 0; k < nfft; k++, h += tx, out += tx)
        for (int t = 0; t < tx; t++)
            out[t] = add_conj_mul_d(out[t], h[t], y[k]);
}

static void pass_term(const normal_lanes *n, const vz *h, const vz *x, vz *out) {
    const int tx = n->observation->receiver->tx;
    if (tx == 1)
        superpose_d(h, x, n->fft.size, 1, out);
    else
        superpose_d(h, x, n->fft.size, tx, out);
}

static void match_term(const normal_lanes *n, const vz *h, const vz *y, vz *out) {
    const int tx = n->observation->receiver->tx;
    if (tx == 1)
        add_matched_d(h, y, n->fft.size, 1, out);
    else
        add_matched_d(h, y, n->fft.size, tx, out);
}

/* Fills n->samples with antenna r's part of H x, in time. */
static void pass_channel(const normal_lanes *n, const symbol_lanes *s, int r, const vz *x) {
    const int nfft = n->fft.size;
    vz *restrict samples = n->samples, *restrict term = n->term;
    for (int q = 0; q < n->terms; q++) {
        const cplx *basis = n->basis + q * nfft;
        pass_term(n, term_of(n, s, q, r), x, term);
        fft_lanes_to_time(&n->fft, term);
        for (int i = 0; i < nfft; i++)
            samples[i] = q ? add_mul_d(samples[i], splat_z(basis[i]), term[i])
                           : mul_d(splat_z(basis[i]), term[i]);
    }
}

/* Adds the adjoint's product with n->samples. */
static void match_samples(const normal_lanes *n, const symbol_lanes *s, int r, vz *out) {
    const int nfft = n->fft.size;
    const double share = 1.0 / nfft;
    vz *restrict samples = n->samples, *restrict term = n->term;
    for (int q = 0; q < n->terms; q++) {
        const cplx *basis = n->basis + q * nfft;
        for (int i = 0; i < nfft; i++)
            term[i] = conj_mul_d(splat_z(share * basis[i]), samples[i]);
        fft_lanes_to_frequency(&n->fft, term);
        match_term(n, term_of(n, s, q, r), term, out);
    }
}

/* The same from subcarriers in n->samples, which get their weights times `factor` first. */
static void match_subcarriers(const normal_lanes *n, const symbol_lanes *s, int r, double factor,
                              vz *out) {
    for (int k = 0; k < n->fft.size; k++)
        n->samples[k] = scale_d(n->samples[k], s->weight[k] * factor);
    if (n->observation->source == MOTION_NONE) {
        match_term(n, term_of(n, s, 0, r), n->samples, out);
        return;
    }
    fft_lanes_to_time(&n->fft, n->samples);
    match_samples(n, s, r, out);
}

void normal_multiply(const normal_lanes *n, const symbol_lanes *s, const vz *x, vz *out) {
    const observation *o = n->observation;
    ZERO(out, n->size);
    for (int r = 0; r < o->receiver->rx; r++) {
        if (o->source == MOTION_NONE) {
            pass_term(n, term_of(n, s, 0, r), x, n->samples);
            match_subcarriers(n, s, r, 1, out);
            continue;
        }
        pass_channel(n, s, r, x);
        if (o->is_weighted || o->receiver->grid->used < n->fft.size) {
            fft_lanes_to_frequency(&n->fft, n->samples);
            match_subcarriers(n, s, r, 1.0 / n->fft.size, out);
        } else {
            match_samples(n, s, r, out);
        }
    }
}

static vz *column_of(const normal_lanes *n, int k, int t) {
    const int rows = 2 * n->reach + 1, tx = n->observation->receiver->tx;
    return n->columns + (k % rows * tx + t) * rows * n->observation->receiver->rx;
}

/* Rows that wrap around the FFT count as further ones, so that the band has no corners. */
static void fill_columns(const normal_lanes *n, const symbol_lanes *s, int k) {
    const observation *o = n->observation;
    const int nfft = n->fft.size, rx = o->receiver->rx, tx = o->receiver->tx;
    for (int row = 0, distance = (n->centre - n->reach + nfft) % nfft; row <= 2 * n->reach; row++) {
        const vd weight = s->weight[k + distance - (k + distance < nfft ? 0 : nfft)];
        const vd size = o->is_weighted ? root_d(weight) : weight;
        for (int pair = 0; pair < rx * tx; pair++) {
            const int r = pair / tx, t = pair % tx;
            vz sum = {0};
            for (int q = 0; q < n->terms; q++)
                sum = add_mul_d(sum, splat_z(o->leak[q * nfft + distance]),
                                term_of(n, s, q, r)[k * tx + t]);
            column_of(n, k, t)[row * rx + r] = scale_d(sum, size);
        }
        distance = distance + 1 < nfft ? distance + 1 : 0;
    }
}

static void fill_gram(const normal_lanes *n, const symbol_lanes *s) {
    const int rx = n->observation->receiver->rx, tx = n->observation->receiver->tx,
              rows = 2 * n->reach + 1;
    for (int k = n->fft.size - 1; k >= 0; k--) {
        fill_columns(n, s, k);
        for (int t = 0; t < tx; t++) {
            const vz *own = column_of(n, k, t);
            vz *entry = s->gram.entry + (k * tx + t) * n->width;
            for (int apart = 0; apart < MIN(rows, n->fft.size - k); apart++)
                for (int u = apart ? 0 : t; u < tx; u++) {
                    const vz *other = column_of(n, k + apart, u);
                    vz sum = {0};
                    for (int i = 0; i < (rows - apart) * rx; i++)
                        sum = add_conj_mul_d(sum, other[i], own[apart * rx + i]);
                    *entry++ = sum;
                }
        }
    }
}

static void load_lane(const normal_lanes *n, int symbol, int lane, const symbol_lanes *s) {
    const observation *o = n->observation;
    const link_grid *grid = o->receiver->grid;
    const int rx = o->receiver->rx, tx = o->receiver->tx;
    for (int q = 0; q < n->terms; q++) {
        const cplx *h = observation_term(o, symbol, q);
        for (int k = 0; k < grid->used; k++)
            for (int r = 0, at = grid_used_subcarrier(grid, k) * tx; r < rx; r++)
                for (int t = 0; t < tx; t++)
                    lane_set_d(s->h + (q * rx + r) * n->size + at + t, lane, *h++);
    }
    for (int k = 0; k < grid->used; k++)
        ((double *)&s->weight[grid_used_subcarrier(grid, k)])[lane] =
            o->weight[symbol * grid->used + k];
}

void normal_load(const normal_lanes *n, int first, int count, const symbol_lanes *s) {
    const observation *o = n->observation;
    const link_grid *grid = o->receiver->grid;
    for (int lane = 0; lane < count; lane++)
        load_lane(n, first + lane, lane, s);
    ZERO(s->matched, n->size);
    for (int r = 0; r < o->receiver->rx; r++) {
        ZERO(n->samples, grid->nfft);
        for (int lane = 0; lane < count; lane++)
            for (int k = 0; k < grid->used; k++)
                lane_set_d(n->samples + grid_used_subcarrier(grid, k), lane,
                           o->y[(r * grid->symbols + first + lane) * grid->used + k]);
        match_subcarriers(n, s, r, 1, s->matched);
    }
    fill_gram(n, s);
}
