#include "kernels/air/doppler.h"

#include "channel/fading.h"
#include "kernels/air/rows.h"

/* The share of the power that the basis may leave out: about what single precision rounds off. */
static const double negligible = 1e-12;

/* Where sample i of the FFT window lies, counted in instants. */
static double instant_of(const link_propagation *propagation, int i) {
    return (propagation->grid->cp + i) * fading_instants_per_sample(propagation);
}

/* The reference engine draws straight lines from instant to instant, and so do the next two. */
static void fill_power(const link_propagation *propagation, int degree, double *out) {
    double first = floor(instant_of(propagation, 0)),
           last = floor(instant_of(propagation, propagation->grid->nfft - 1)) + 1;
    double middle = 0.5 * (first + last), reach = 0.5 * (last - first);
    for (int i = 0; i < propagation->grid->nfft; i++) {
        double whole = floor(instant_of(propagation, i)), late = instant_of(propagation, i) - whole;
        out[i] = (1 - late) * pow((whole - middle) / reach, degree) +
                 late * pow((whole + 1 - middle) / reach, degree);
    }
}

static void fill_line(const link_propagation *propagation, int line, cplx *out) {
    double turns = fading_line_turns(propagation, line), whole = -1;
    cplx step = phasor(turns) - 1, start = 0;
    for (int i = 0; i < propagation->grid->nfft; i++) {
        if (floor(instant_of(propagation, i)) != whole) {
            whole = floor(instant_of(propagation, i));
            start = phasor(turns * whole);
        }
        out[i] = start * (1 + (instant_of(propagation, i) - whole) * step);
    }
}

static double mean_product(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum / count;
}

/* Gram-Schmidt on basis[q][i], twice over since high powers are nearly alike. Returns false if the
 * window has no room for another function. */
static bool extend_basis(const link_propagation *propagation, double *basis, int q) {
    int count = propagation->grid->nfft;
    double *own = basis + q * count;
    fill_power(propagation, q, own);
    for (int pass = 0; pass < 2 * q; pass++) {
        const double *other = basis + pass % q * count;
        double along = mean_product(own, other, count);
        for (int i = 0; i < count; i++)
            own[i] -= along * other[i];
    }
    double size = sqrt(mean_product(own, own, count));
    for (int i = 0; size > 1e-12 && i < count; i++)
        own[i] /= size;
    return size > 1e-12;
}

/* Fills a line's share[q], and returns how many of the functions it needs. */
static int project_line(const link_propagation *propagation, const double *basis, int functions,
                        cplx *rest, cplx *share) {
    const link_grid *grid = propagation->grid;
    int needed = 0;
    double missing = 1;
    for (int q = 0; q < functions; q++, basis += grid->nfft) {
        needed += missing > negligible;
        for (int i = 0; i < grid->nfft; i++)
            share[q] += basis[i] * rest[i] / grid->nfft;
        missing = 0;
        for (int i = 0; i < grid->nfft; i++)
            missing += energy(rest[i] -= share[q] * basis[i]) / grid->nfft;
    }
    return needed;
}

/* basis[MAX_TERMS][nfft] and samples[nfft] are working space. Line 0 is the fastest, so it alone
 * says how many terms there are. */
static void design_basis(doppler_lanes *m, const link_propagation *propagation, double *basis,
                         cplx *samples, arena *memory) {
    const link_grid *grid = propagation->grid;
    m->terms = 0;
    while (m->terms < MAX_TERMS && extend_basis(propagation, basis, m->terms))
        m->terms++;
    for (int line = 0; line <= m->lines; line++) {
        fill_line(propagation, line, samples);
        int needed =
            project_line(propagation, basis, m->terms, samples, m->share + line * MAX_TERMS);
        m->terms = line == 0 ? needed : m->terms;
    }
    for (int q = 0; q < m->terms; q++) {
        m->basis[q] = TAKE(memory, vf, symbol_rows(grid));
        m->term[q] = gains_take(&m->source, memory);
        for (int i = 0; m->basis[q] && i < grid->nfft; i++)
            lanes_of(m->basis[q])[i] = (float)basis[q * grid->nfft + i];
    }
}

void doppler_prepare(doppler_lanes *m, const link_propagation *propagation, arena *memory) {
    const link_grid *grid = propagation->grid;
    int lines = fading_lines(propagation), symbols = grid_frame_symbols(grid);
    *m = (doppler_lanes){.source = gains_prepare(propagation, memory),
                         .lines = lines,
                         .line = TAKE(memory, path_gains, lines),
                         .share = TAKE(memory, cplx, (lines + 1) * MAX_TERMS),
                         .turn = TAKE(memory, cplx, symbols * (lines + 1))};
    arena scratch = {0};
    double *basis = TAKE(&scratch, double, MAX_TERMS * grid->nfft);
    cplx *samples = TAKE(&scratch, cplx, grid->nfft);
    memory->failed |= scratch.failed;
    if (!memory->failed)
        design_basis(m, propagation, basis, samples, memory);
    arena_free(&scratch);
    for (int line = 0; !memory->failed && line < lines; line++)
        m->line[line] = gains_take(&m->source, memory);
    for (int i = 0; !memory->failed && i < symbols * (lines + 1); i++) {
        int line = i % (lines + 1),
            instant = i / (lines + 1) * fading_instants_per_symbol(propagation);
        m->turn[i] = phasor(fading_line_turns(propagation, line) * instant) /
                     (line < lines ? sqrt(lines) : 1);
    }
}

void doppler_draw(const doppler_lanes *m, frame_id frame) {
    for (int line = 0; line < m->lines; line++)
        gains_draw(&m->source, frame, line, m->line[line]);
}

void doppler_turn_to(const doppler_lanes *m, int symbol) {
    const int direct = m->lines;
    const cplx *turn = m->turn + symbol * (m->lines + 1);
    for (int q = 0; q < m->terms; q++) {
        const cplx *share = m->share + q;
        gains_clear(&m->source, m->term[q]);
        for (int line = 0; line < m->lines; line++)
            gains_add(&m->source, turn[line] * share[line * MAX_TERMS], m->line[line], m->term[q]);
        gains_add_mean(&m->source, turn[direct] * share[direct * MAX_TERMS], m->term[q]);
    }
}

void doppler_at_start(const doppler_lanes *m) {
    gains_clear(&m->source, m->term[0]);
    for (int line = 0; line < m->lines; line++)
        gains_add(&m->source, m->turn[line], m->line[line], m->term[0]);
    gains_add_mean(&m->source, 1, m->term[0]);
}
