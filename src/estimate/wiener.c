#include "estimate/wiener.h"

#include "base/linalg.h"
#include "channel/motion.h"
#include "estimate/lines.h"

enum { ROWS_AT_A_TIME = 64 };

/* Weaker modes are rounding noise. With less noise than this share of H's power, the filter would
 * blow up the rounding of single precision. */
static const double weakest_mode = 1e-13, least_noise = 1e-10;

/* Only the real part, since the receiver does not know the sign of an offset. */
static double correlation_in_time(const link_receiver *receiver, int lag) {
    const double power = estimator_fading_power(receiver);
    const double direct = power > 0 ? 1 - fading_scattered_power(receiver->propagation) / power : 0;
    return (1 - direct) * creal(motion_between_symbols(receiver, SCATTERED_PART, lag)) +
           (direct > 0 ? direct * creal(motion_between_symbols(receiver, DIRECT_PART, lag)) : 0);
}

static void add_mode(wiener_filter *w, const link_grid *grid, const double *by_lag,
                     const double *mode, double power) {
    for (int p = 0; p < grid_pilot_symbols(grid); p++) {
        w->mode[w->modes][p] = mode[p];
        for (int symbol = 0, at = p * grid->pilot_period; symbol < grid->symbols; symbol++)
            w->along[symbol][w->modes] += mode[p] * by_lag[MAX(symbol - at, at - symbol)];
    }
    w->mode_power[w->modes++] = power;
}

static bool find_modes(const estimator *e, wiener_filter *w, imlab_error *error) {
    const link_grid *grid = e->receiver->grid;
    const int count = grid_pilot_symbols(grid);
    double by_lag[MAX_SYMBOLS] = {0}, vectors[MAX_SYMBOLS * MAX_SYMBOLS], values[MAX_SYMBOLS];
    for (int lag = 0; lag < grid->symbols && !cancelled(e->cancel); lag++)
        by_lag[lag] = correlation_in_time(e->receiver, lag);
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++)
            vectors[a * count + b] = by_lag[MAX(a - b, b - a) * grid->pilot_period];
    if (!linalg_symmetric_eigen(vectors, values, count, error))
        return false;
    w->symbol_power = by_lag[0];
    for (int i = count - 1; i >= 0 && values[i] > weakest_mode * values[count - 1]; i--)
        add_mode(w, grid, by_lag, vectors + i * count, values[i]);
    return true;
}

/* What all directions have alike cannot be interpolated, and counts as noise. */
static double amplitude_of(const covariance *c, int i) {
    return sqrt(fmax(0, c->eigenvalue[i] - c->rest));
}

static void measure_components(const estimator *e, const wiener_components *own, arena *scratch) {
    const covariance *c = &e->covariance;
    const int used = e->receiver->grid->used;
    cplx *columns = TAKE(scratch, cplx, c->rank * own->count);
    cplx *rows = TAKE(scratch, cplx, ROWS_AT_A_TIME * own->count);
    for (int i = 0; !scratch->failed && i < c->rank * own->count; i++)
        columns[i] = own->mixture[i % own->count * c->rank + i / own->count];
    for (int first = 0; !scratch->failed && first < used && !cancelled(e->cancel);
         first += ROWS_AT_A_TIME) {
        const int count = MIN(ROWS_AT_A_TIME, used - first);
        linalg_multiply_large(c->basis + first * c->rank, columns, rows, count, c->rank,
                              own->count);
        for (int i = 0; i < count * own->count; i++)
            own->power[first * own->count + i] = energy(rows[i]);
    }
}

static bool decompose_pilots(const estimator *e, int t, const wiener_components *own,
                             arena *scratch, imlab_error *error) {
    const link_grid *grid = e->receiver->grid;
    const covariance *c = &e->covariance;
    const int pilots = grid_pilot_count(grid, t);
    cplx *seen = TAKE(scratch, cplx, pilots * c->rank);
    if (!arena_check(scratch, error))
        return false;
    for (int p = 0; p < pilots; p++)
        for (int i = 0; i < c->rank; i++)
            seen[p * c->rank + i] =
                c->basis[(t + p * grid->pilot_spacing) * c->rank + i] * amplitude_of(c, i);
    if (!linalg_svd(seen, own->pilots, own->singular, own->mixture, pilots, c->rank, error))
        return false;
    for (int i = 0; i < own->count * c->rank; i++)
        own->mixture[i] = conj(own->mixture[i]) * amplitude_of(c, i % c->rank);
    measure_components(e, own, scratch);
    return arena_check(scratch, error);
}

static bool find_components(const estimator *e, int t, wiener_components *own, arena *memory,
                            imlab_error *error) {
    const link_grid *grid = e->receiver->grid;
    const int pilots = grid_pilot_count(grid, t), rank = e->covariance.rank,
              count = MIN(pilots, rank);
    *own = (wiener_components){count, TAKE(memory, cplx, pilots * count),
                               TAKE(memory, double, count), TAKE(memory, cplx, count * rank),
                               TAKE(memory, double, grid->used *count)};
    arena scratch = {0};
    const bool ok =
        arena_check(memory, error) && (!count || decompose_pilots(e, t, own, &scratch, error));
    arena_free(&scratch);
    return ok;
}

/* The modes follow an offset. Of a random walk, straight lines are the best guess. */
static double missed_turn(const estimator *e) {
    link_radio walking = *e->receiver->radio;
    walking.cfo = 0;
    return lines_missed_turn(e, walking);
}

bool wiener_prepare(estimator *e, arena *memory, imlab_error *error) {
    const int used = e->receiver->grid->used;
    wiener_filter *w = e->own = TAKE(memory, wiener_filter, 1);
    if (!arena_check(memory, error) || !estimator_expect_covariance(e, memory, error) ||
        !find_modes(e, w, error))
        return false;
    e->missed_turn = missed_turn(e);
    w->direct = TAKE(memory, cplx, used);
    w->power = TAKE(memory, double, used);
    w->coefficients = TAKE(memory, cplx, w->modes * e->covariance.rank);
    for (int k = 0; !memory->failed && k < used; k++) {
        w->direct[k] = fading_direct_response(e->receiver->propagation, k);
        w->power[k] = creal(covariance_entry(&e->covariance, k, k));
    }
    for (int t = 0; t < e->receiver->tx && !cancelled(e->cancel); t++)
        if (!find_components(e, t, &w->antenna[t], memory, error))
            return false;
    return arena_check(memory, error);
}

/* What a user's stage filters is expected in all directions alike. */
double wiener_gain(const estimator *e, training_conditions given, int t, int mode, int component) {
    const wiener_filter *w = wiener_of(e);
    const double power = estimator_fading_power(e->receiver), kept = 1 - given.filtered_share;
    const double white = kept * e->covariance.rest + given.filtered_share * power;
    const double noise = fmax(estimator_noise(e->receiver->radio, given, t), least_noise * power);
    const double singular = w->antenna[t].singular[component];
    return kept * singular / ((kept * singular * singular + white) * w->mode_power[mode] + noise);
}

static void filter_mode(const estimator *e, training_conditions given, int t, int mode,
                        const cplx *raw, cplx *coefficients) {
    const wiener_filter *w = wiener_of(e);
    const wiener_components *own = &w->antenna[t];
    const int pilots = grid_pilot_count(e->receiver->grid, t), rank = e->covariance.rank;
    cplx seen[MAX_PATHS];
    ZERO(seen, own->count);
    for (int p = 0; p < pilots; p++) {
        cplx in_mode = 0;
        for (int s = 0; s < grid_pilot_symbols(e->receiver->grid); s++)
            in_mode += w->mode[mode][s] * raw[s * pilots + p];
        for (int i = 0; i < own->count; i++)
            seen[i] += conj(own->pilots[p * own->count + i]) * in_mode;
    }
    ZERO(coefficients, rank);
    for (int i = 0; i < own->count; i++)
        linalg_add_multiple(coefficients, seen[i] * wiener_gain(e, given, t, mode, i),
                            own->mixture + i * rank, rank);
}

void wiener_interpolate(const estimator *e, training_conditions given, antenna_pair pair, cplx *raw,
                        cplx *h) {
    const link_grid *grid = e->receiver->grid;
    const wiener_filter *w = wiener_of(e);
    const int pilots = grid_pilot_count(grid, pair.t), rank = e->covariance.rank;
    const double mean = estimator_mean(e->receiver, pair.r, pair.t);
    for (int i = 0; i < grid_pilot_symbols(grid) * pilots; i++)
        raw[i] -= mean * w->direct[pair.t + i % pilots * grid->pilot_spacing];
    for (int mode = 0; mode < w->modes; mode++)
        filter_mode(e, given, pair.t, mode, raw, w->coefficients + mode * rank);
    for (int symbol = 0; symbol < grid->symbols && !cancelled(e->cancel);
         symbol++, h += grid->used) {
        cplx now[MAX_PATHS];
        ZERO(now, rank);
        for (int mode = 0; mode < w->modes; mode++)
            linalg_add_multiple(now, w->along[symbol][mode], w->coefficients + mode * rank, rank);
        linalg_multiply(e->covariance.basis, now, h, grid->used, rank, 1);
        linalg_add_multiple(h, mean, w->direct, grid->used);
    }
}

/* The share of each component's power that the estimate has in a symbol. */
static void measure_symbol(const estimator *e, training_conditions given, int t, int symbol,
                           double *found) {
    const wiener_filter *w = wiener_of(e);
    for (int i = 0; i < w->antenna[t].count; i++) {
        found[i] = 0;
        for (int mode = 0; mode < w->modes; mode++)
            found[i] += w->along[symbol][mode] * w->along[symbol][mode] *
                        w->antenna[t].singular[i] * wiener_gain(e, given, t, mode, i);
    }
}

/* The error is H's power less the estimate's. */
void wiener_add_errors(const estimator *e, training_conditions given, int t, double weight,
                       double *errors) {
    const link_grid *grid = e->receiver->grid;
    const wiener_filter *w = wiener_of(e);
    const wiener_components *own = &w->antenna[t];
    const double kept = 1 - given.filtered_share;
    for (int symbol = 0; symbol < grid->symbols && !cancelled(e->cancel);
         symbol++, errors += grid->nfft) {
        double found[MAX_PATHS];
        measure_symbol(e, given, t, symbol, found);
        for (int k = 0; k < grid->used; k++) {
            double left = w->symbol_power * w->power[k];
            for (int i = 0; i < own->count; i++)
                left -= kept * found[i] * own->power[k * own->count + i];
            errors[grid_used_subcarrier(grid, k)] += left > 0 ? weight * left : 0;
        }
    }
}
