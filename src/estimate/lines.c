/* Linear interpolation of least squares (Coleri et al., 2002). For each part of the fading, the
 * covariance of H is one in time times one in frequency. So are all three terms of the error
 *
 *     E|estimate - H|^2 = E|H|^2 - 2 Re E[estimate H*] + E|estimate|^2.
 */
#include "estimate/lines.h"

#include "channel/motion.h"
#include "channel/responses.h"

/* Those three along one axis, without noise. */
typedef struct {
    double truth, estimate;
    cplx between;
} line_moments;

typedef struct {
    line_moments part[FADING_PARTS];
    double noise; /* the sum of the squared weights */
} axis_error;

typedef struct {
    axis_error in_time[MAX_SYMBOLS];
    axis_error in_frequency[]; /* [t][used] */
} line_errors;

line_segment lines_in_frequency(const link_grid *grid, int t, int k) {
    const int count = grid_pilot_count(grid, t), spacing = grid->pilot_spacing;
    if (count == 1)
        return (line_segment){0};
    const int first = MIN(MAX(0, k - t) / spacing, count - 2);
    const double from = grid_used_subcarrier(grid, t + first * spacing),
                 to = grid_used_subcarrier(grid, t + (first + 1) * spacing);
    return (line_segment){first, first + 1, (grid_used_subcarrier(grid, k) - from) / (to - from)};
}

line_segment lines_in_time(const link_grid *grid, int symbol) {
    if (grid_pilot_symbols(grid) == 1)
        return (line_segment){0};
    const int first = MIN(symbol / grid->pilot_period, grid_pilot_symbols(grid) - 2);
    return (line_segment){first, first + 1, (double)symbol / grid->pilot_period - first};
}

/* From the covariance[a][b] of the first pilot, the second one and the cell. */
static line_moments moments_of(double share, cplx among[3][3]) {
    const double rest = 1 - share;
    return (line_moments){
        .truth = creal(among[2][2]),
        .estimate = creal(rest * rest * among[0][0] + share * share * among[1][1] +
                          2 * rest * share * among[0][1]),
        .between = rest * among[0][2] + share * among[1][2],
    };
}

static axis_error error_along(double share, cplx among[FADING_PARTS][3][3]) {
    return (axis_error){{moments_of(share, among[0]), moments_of(share, among[1])},
                        (1 - share) * (1 - share) + share * share};
}

static axis_error error_in_frequency(const estimator *e, const cplx *direct, int t, int k) {
    const link_grid *grid = e->receiver->grid;
    const line_segment line = lines_in_frequency(grid, t, k);
    const int at[3] = {t + line.first * grid->pilot_spacing, t + line.second * grid->pilot_spacing,
                       k};
    const double direct_power = fading_mean_power(e->receiver->propagation);
    cplx among[FADING_PARTS][3][3] = {0};
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++) {
            among[SCATTERED_PART][a][b] = covariance_entry(&e->covariance, at[a], at[b]);
            among[DIRECT_PART][a][b] = direct_power * direct[at[a]] * conj(direct[at[b]]);
        }
    return error_along(line.share, among);
}

static void measure_in_time(const link_receiver *receiver, cancel_flag cancel, axis_error *errors) {
    const link_grid *grid = receiver->grid;
    cplx by_lag[FADING_PARTS][MAX_SYMBOLS] = {0}, among[FADING_PARTS][3][3];
    for (int i = 0; i < FADING_PARTS * grid->symbols && !cancelled(cancel); i++)
        by_lag[i % FADING_PARTS][i / FADING_PARTS] =
            motion_between_symbols(receiver, (fading_part)(i % FADING_PARTS), i / FADING_PARTS);
    for (int symbol = 0; symbol < grid->symbols; symbol++) {
        const line_segment line = lines_in_time(grid, symbol);
        const int at[3] = {line.first * grid->pilot_period, line.second * grid->pilot_period,
                           symbol};
        for (int i = 0; i < FADING_PARTS * 9; i++) {
            const int part = i / 9, a = i / 3 % 3, b = i % 3, lag = at[a] - at[b];
            among[part][a][b] = lag < 0 ? conj(by_lag[part][-lag]) : by_lag[part][lag];
        }
        errors[symbol] = error_along(line.share, among);
    }
}

double lines_missed_turn(const estimator *e, link_radio radio) {
    const int symbols = radio.grid->symbols;
    link_propagation room;
    link_receiver turning = motion_of_oscillator(e->receiver, &room);
    turning.radio = &radio;
    axis_error errors[MAX_SYMBOLS] = {0};
    measure_in_time(&turning, e->cancel, errors);
    double mean = 0;
    for (int symbol = 0; symbol < symbols; symbol++) {
        const line_moments *m = &errors[symbol].part[SCATTERED_PART];
        mean += (m->truth - 2 * creal(m->between) + m->estimate) / symbols;
    }
    return fmax(0, mean);
}

static bool decompose_scattered(estimator *e, arena *memory, imlab_error *error) {
    const link_propagation *propagation = e->receiver->propagation;
    return propagation->draws.statistics
               ? responses_covariance(&e->covariance, propagation, e->cancel, memory, error)
               : covariance_decompose(&e->covariance, propagation->grid, &propagation->profile,
                                      fading_scattered_power(propagation), e->cancel, memory,
                                      error);
}

bool lines_prepare(estimator *e, arena *memory, imlab_error *error) {
    const int used = e->receiver->grid->used, count = e->receiver->tx * used;
    line_errors *errors = e->own =
        arena_take(memory, sizeof *errors + (size_t)count * sizeof(axis_error), 1);
    if (!arena_check(memory, error) || !decompose_scattered(e, memory, error))
        return false;
    cplx *direct = e->band;
    for (int k = 0; k < used; k++)
        direct[k] = fading_direct_response(e->receiver->propagation, k);
    for (int i = 0; i < count && !cancelled(e->cancel); i++)
        errors->in_frequency[i] = error_in_frequency(e, direct, i / used, i % used);
    measure_in_time(e->receiver, e->cancel, errors->in_time);
    e->missed_turn = lines_missed_turn(e, *e->receiver->radio);
    return true;
}

static cplx on_line(line_segment line, const cplx *pilots) {
    return (1 - line.share) * pilots[line.first] + line.share * pilots[line.second];
}

void lines_interpolate(const estimator *e, training_conditions given, antenna_pair pair, cplx *raw,
                       cplx *h) {
    (void)given;
    const link_grid *grid = e->receiver->grid;
    const int count = grid_pilot_count(grid, pair.t);
    for (int symbol = 0; symbol < grid->symbols; symbol++) {
        const line_segment when = lines_in_time(grid, symbol);
        for (int k = 0; k < grid->used; k++) {
            const line_segment where = lines_in_frequency(grid, pair.t, k);
            *h++ = (1 - when.share) * on_line(where, raw + when.first * count) +
                   when.share * on_line(where, raw + when.second * count);
        }
    }
}

static double part_error(const line_moments *a, const line_moments *b) {
    return a->truth * b->truth - 2 * creal(a->between * b->between) + a->estimate * b->estimate;
}

/* What a user's stage filters is taken to be smooth between the pilots. */
void lines_add_errors(const estimator *e, training_conditions given, int t, double weight,
                      double *errors) {
    const link_grid *grid = e->receiver->grid;
    const line_errors *known = e->own;
    const double noise = estimator_noise(e->receiver->radio, given, t);
    for (int symbol = 0; symbol < grid->symbols; symbol++, errors += grid->nfft)
        for (int k = 0; k < grid->used; k++) {
            const axis_error *a = &known->in_time[symbol],
                             *b = &known->in_frequency[t * grid->used + k];
            const double missed =
                part_error(a->part, b->part) + part_error(a->part + 1, b->part + 1);
            errors[grid_used_subcarrier(grid, k)] +=
                weight * ((missed > 0 ? missed : 0) + noise * a->noise * b->noise);
        }
}
