/* With x = m + sqrt(p) u, the filter solves A u = b, where A = 1 + sqrt(p) H^H H sqrt(p) / n0.
 *
 * A band of H alone would leave a floor. So its matrix M only preconditions conjugate gradients on
 * the exact product (Hestenes and Stiefel, 1952). Their directions d and preconditioned residuals z
 * span what M gets wrong, and so they also correct the variances:
 *
 *     A^-1 = M^-1 + the sum over the steps of d d^H / (d^H A d) - z z^H / (z^H M z).
 *
 * That needs residuals that stay orthogonal, so each is cleared of the earlier ones. A lane stops
 * on its own, and so its answer does not depend on the others. */
#include "kernels/equalize/filter.h"

#include "channel/fading.h"
#include <float.h>

/* In vectors: of all that is kept of a frame, and of the steps. */
enum { MOST_VECTORS = 1 << 23, MOST_STEP_VECTORS = 1 << 18, MOST_KEPT = 256 };

/* The error that is left in u, as a share of its variance. Directions in which H is weak show in
 * the residual only by M's measure, which is off by up to this share of the SNR. */
static const double tolerance = 1e-4, band_mismatch = 0.03;

/* Terms of H are left out once they are this far below the noise. */
static const double negligible_terms = 1e-3;

static int group_count(const symbol_filter *f) {
    return (f->equalizer->receiver->grid->symbols + DOUBLES - 1) / DOUBLES;
}

/* The limit is the same for all vector widths. */
static bool check_size(const symbol_filter *f, imlab_error *error) {
    const normal_lanes *n = &f->normal;
    const link_receiver *receiver = f->equalizer->receiver;
    const int groups = (receiver->grid->symbols + 7) / 8;
    const double size =
        (double)n->size * ((groups + 1) * n->width + groups * n->terms * receiver->rx);
    return size <= MOST_VECTORS ||
           FAIL(error,
                "the equalizer needs %.1f GB for this link on each core, and the limit is 1; use "
                "fewer subcarriers, antennas or symbols, or less Doppler",
                size / MOST_VECTORS);
}

bool symbol_filter_open(symbol_filter *f, const equalizer *e, arena *memory, imlab_error *error) {
    *f = (symbol_filter){e};
    if (!normal_open(&f->normal, &e->observation, memory, error) || !check_size(f, error))
        return false;
    const int size = f->normal.size, width = f->normal.width;
    for (int group = 0; group < group_count(f); group++)
        f->symbols[group] = normal_take_symbols(&f->normal, memory);
    f->system = (banded){size, width, TAKE(memory, vz, size * width)};
    f->room = TAKE(memory, vz, (width + 1) * width);
    f->scale = TAKE(memory, vd, size);
    f->least = TAKE(memory, vd, size);
    f->left = TAKE(memory, vd, size);
    f->solution = TAKE(memory, vz, size);
    f->direction = TAKE(memory, vz, size);
    f->product = TAKE(memory, vz, size);
    f->scaled = TAKE(memory, vz, size);
    f->most_kept = e->observation.source == MOTION_NONE
                       ? 0
                       : MAX(16, MIN(MOST_KEPT, MOST_STEP_VECTORS / size));
    f->residuals = TAKE(memory, vz, (f->most_kept + 1) * size);
    f->preconditioned = TAKE(memory, vz, (f->most_kept + 1) * size);
    f->sizes = TAKE(memory, vd, f->most_kept + 1);
    return arena_check(memory, error);
}

void symbol_filter_choose_terms(symbol_filter *f) {
    const observation *o = &f->equalizer->observation;
    const double signal =
        modem_total_power(o->receiver->modem) * fading_power(o->receiver->propagation);
    int terms = o->terms;
    while (o->source == MOTION_TRUE && terms > 1 &&
           o->expansion.missing[terms - 2] * signal < negligible_terms * o->n0)
        terms--;
    f->normal.terms = terms;
}

static int lanes_in(const symbol_filter *f, int group) {
    return MIN(DOUBLES, f->equalizer->receiver->grid->symbols - group * DOUBLES);
}

void symbol_filter_load(const symbol_filter *f) {
    for (int group = 0; group < group_count(f) && !cancelled(f->equalizer->cancel); group++)
        normal_load(&f->normal, group * DOUBLES, lanes_in(f, group), &f->symbols[group]);
}

/* Fills f->scale, and f->solution with the means. Returns whether any of those is not 0. */
static bool load_priors(const symbol_filter *f, int group, gaussians prior) {
    const link_grid *grid = f->equalizer->receiver->grid;
    vl has_means = {0};
    ZERO(f->scale, f->normal.size);
    ZERO(f->solution, f->normal.size);
    for (int t = 0; t < grid->tx; t++)
        for (int lane = 0; lane < lanes_in(f, group); lane++)
            for (int k = 0, i = (t * grid->symbols + group * DOUBLES + lane) * grid->used;
                 k < grid->used; k++, i++) {
                const int j = grid_used_subcarrier(grid, k) * grid->tx + t;
                ((double *)&f->scale[j])[lane] = prior.variance[i];
                lane_set_d(f->solution + j, lane, prior.mean[i]);
            }
    for (int j = 0; j < f->normal.size; j++) {
        f->scale[j] = root_d(f->scale[j] * (1 / f->equalizer->observation.n0));
        has_means |= squared_d(f->solution[j]) > 0;
    }
    return any_d(has_means);
}

static void store_answer(const symbol_filter *f, int group, cplx *correction, double *left) {
    const link_grid *grid = f->equalizer->receiver->grid;
    for (int j = 0; j < f->normal.size; j++) {
        f->solution[j] = scale_d(f->solution[j], f->scale[j]);
        f->left[j] = choose_d(f->left[j] > f->least[j], f->left[j], f->least[j]);
    }
    for (int t = 0; t < grid->tx; t++)
        for (int lane = 0; lane < lanes_in(f, group); lane++)
            for (int k = 0, i = (t * grid->symbols + group * DOUBLES + lane) * grid->used;
                 k < grid->used; k++, i++) {
                const int j = grid_used_subcarrier(grid, k) * grid->tx + t;
                correction[i] = lane_get_d(f->solution + j, lane);
                left[i] = ((const double *)&f->left[j])[lane];
            }
}

/* Fills and factors M, and returns the mean SNR on its diagonal. */
static vd prepare_system(const symbol_filter *f, const symbol_lanes *s) {
    const int size = f->system.size, width = f->system.width;
    vd snr = {0};
    for (int j = 0; j < size; j++) {
        vz *column = f->system.entry + j * width;
        for (int d = 0; d < MIN(width, size - j); d++)
            column[d] = scale_d(s->gram.entry[j * width + d], f->scale[j] * f->scale[j + d]);
        snr += column[0].re;
        column[0].re += 1;
        f->least[j] = 0.5 / column[0].re; /* the band lacks a little of the true diagonal */
    }
    banded_factor(f->system);
    banded_invert_diagonal(f->system, f->room, f->left);
    return snr / (f->equalizer->receiver->grid->used * f->equalizer->receiver->tx);
}

static vd real_product(const vz *a, const vz *b, int size) {
    vd sum = {0};
    for (int j = 0; j < size; j++)
        sum += dot_d(a[j], b[j]);
    return sum;
}

/* Fills f->product with A times the direction, and returns d^H A d. */
static vd multiply(const symbol_filter *f, const symbol_lanes *s) {
    const int size = f->system.size;
    for (int j = 0; j < size; j++)
        f->scaled[j] = scale_d(f->direction[j], f->scale[j]);
    normal_multiply(&f->normal, s, f->scaled, f->product);
    vd sum = {0};
    for (int j = 0; j < size; j++) {
        f->product[j] = add_scaled_d(f->direction[j], f->product[j], f->scale[j]);
        sum += dot_d(f->direction[j], f->product[j]);
    }
    return sum;
}

static void clear_of_earlier(const symbol_filter *f, int steps, vl is_open, vz *residual) {
    const int size = f->system.size;
    for (int step = 0; any_d(is_open) && step < steps; step++) {
        const vz *z = f->preconditioned + step * size, *r = f->residuals + step * size;
        vz along = {0};
        for (int j = 0; j < size; j++)
            along = add_d(along, conj_mul_d(z[j], residual[j]));
        along = scale_d(along, where_d(is_open, 1 / f->sizes[step]));
        for (int j = 0; j < size; j++)
            residual[j] = sub_mul_d(residual[j], along, r[j]);
    }
}

/* One step, from the vectors in place `now` to those in `next`. Returns the lanes that need more.
 */
static vl descend(const symbol_filter *f, const symbol_lanes *s, int now, int next, vl is_open,
                  vl strays, vd enough) {
    const int size = f->system.size;
    const vz *r = f->residuals + now * size, *z = f->preconditioned + now * size;
    vz *next_r = f->residuals + next * size, *next_z = f->preconditioned + next * size;
    const vd inverse = where_d(is_open, 1 / f->sizes[now]);
    const vd length = where_d(is_open, f->sizes[now] / multiply(f, s));
    for (int j = 0; j < size; j++) {
        f->solution[j] = add_scaled_d(f->solution[j], f->direction[j], length);
        next_r[j] = add_scaled_d(r[j], f->product[j], -length);
        if (next > now)
            f->left[j] += inverse * (length * squared_d(f->direction[j]) - squared_d(z[j]));
    }
    clear_of_earlier(f, next, is_open & strays, next_r);
    banded_solve(f->system, next_r, next_z);
    f->sizes[next] = real_product(next_r, next_z, size);
    for (int j = 0; j < size; j++)
        f->direction[j] = add_scaled_d(next_z[j], f->direction[j], f->sizes[next] * inverse);
    return is_open & (f->sizes[next] > enough);
}

/* The unknown here is u times sqrt(n0), so that f->scale turns it into x. */
static void solve(const symbol_filter *f, const symbol_lanes *s, bool has_means) {
    const observation *o = &f->equalizer->observation;
    const int size = f->system.size;
    if (has_means)
        normal_multiply(&f->normal, s, f->solution, f->product);
    for (int j = 0; j < size; j++)
        f->residuals[j] =
            scale_d(has_means ? sub_d(s->matched[j], f->product[j]) : s->matched[j], f->scale[j]);
    const vd snr = prepare_system(f, s);
    banded_solve(f->system, f->residuals,
                 o->source == MOTION_NONE ? f->solution : f->preconditioned);
    if (o->source == MOTION_NONE)
        return;
    const vd enough =
        tolerance * o->n0 * (o->receiver->grid->used * o->receiver->tx) / (1 + band_mismatch * snr);
    ZERO(f->solution, size);
    COPY(f->direction, f->preconditioned, size);
    f->sizes[0] = real_product(f->residuals, f->preconditioned, size);
    vl is_open = f->sizes[0] > 0;
    vd rounding = splat_d(DBL_EPSILON); /* grows by about the largest eigenvalue in each step */
    for (int step = 0; any_d(is_open) && step < 4 * size && !cancelled(f->equalizer->cancel);
         step++) {
        rounding = choose_d(rounding < 1, rounding * (4 + snr), rounding);
        is_open = descend(f, s, MIN(step, f->most_kept), MIN(step + 1, f->most_kept), is_open,
                          rounding > 1e-4, enough);
    }
}

void symbol_filter_run(const symbol_filter *f, gaussians prior, double *left) {
    for (int group = 0; group < group_count(f) && !cancelled(f->equalizer->cancel); group++) {
        solve(f, &f->symbols[group], load_priors(f, group, prior));
        store_answer(f, group, prior.mean, left);
    }
}
