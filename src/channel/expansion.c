#include "channel/expansion.h"

#include "channel/fading.h"

/* The share of the power that the basis may leave out: about what single precision rounds off. */
static const double negligible = 1e-12;

/* Where sample i of the FFT window lies, counted in instants. */
static double instant_of(const link_propagation *propagation, int i) {
    return (propagation->grid->cp + i) * fading_instants_per_sample(propagation);
}

static double chebyshev(const expansion *e, int degree, double instant) {
    return cos(degree * acos(fmax(-1, fmin(1, 2 * (instant - e->first) / (e->instants - 1) - 1))));
}

/* The reference engine draws straight lines from instant to instant, and so do the next two. */
static void fill_polynomial(const expansion *e, const link_propagation *propagation, int degree,
                            double *out) {
    double whole = -1, start = 0, end = 0;
    for (int i = 0; i < propagation->grid->nfft; i++) {
        if (floor(instant_of(propagation, i)) != whole) {
            whole = floor(instant_of(propagation, i));
            start = chebyshev(e, degree, whole);
            end = chebyshev(e, degree, whole + 1);
        }
        out[i] = start + (instant_of(propagation, i) - whole) * (end - start);
    }
}

static void fill_fastest_line(const link_propagation *propagation, cplx *out) {
    double turns = fading_line_turns(propagation, 0), whole = -1;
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

/* Gram-Schmidt, twice over since high degrees are nearly alike on a short window. Returns false if
 * the window has no room for another function. */
static bool make_orthonormal(const expansion *e, int count, double *own) {
    for (int pass = 0; pass < 2 * e->terms; pass++) {
        const double *other = e->basis[pass % e->terms];
        const double along = mean_product(own, other, count);
        for (int i = 0; i < count; i++)
            own[i] -= along * other[i];
    }
    const double size = sqrt(mean_product(own, own, count));
    for (int i = 0; size > 1e-12 && i < count; i++)
        own[i] /= size;
    return size > 1e-12;
}

/* Takes the function's part off `rest`, and returns the power that is left. */
static double take_off(const double *basis, int count, cplx *rest) {
    cplx along = 0;
    double left = 0;
    for (int i = 0; i < count; i++)
        along += basis[i] * rest[i] / count;
    for (int i = 0; i < count; i++)
        left += energy(rest[i] -= along * basis[i]) / count;
    return left;
}

static bool add_term(expansion *e, const link_propagation *propagation, cplx *rest, arena *memory) {
    const int nfft = propagation->grid->nfft;
    double *basis = TAKE(memory, double, nfft), *weight = TAKE(memory, double, e->instants);
    if (memory->failed)
        return false;
    fill_polynomial(e, propagation, e->terms, basis);
    if (!make_orthonormal(e, nfft, basis))
        return false;
    for (int i = 0; i < nfft; i++) {
        const double whole = floor(instant_of(propagation, i)),
                     late = instant_of(propagation, i) - whole;
        weight[(int)whole - e->first] += (1 - late) * basis[i] / nfft;
        weight[(int)whole - e->first + 1] += late * basis[i] / nfft;
    }
    e->basis[e->terms] = basis;
    e->weight[e->terms] = weight;
    e->missing[e->terms] = take_off(basis, nfft, rest);
    return e->missing[e->terms++] > negligible && e->terms < MAX_TERMS;
}

void expansion_prepare(expansion *e, const link_propagation *propagation, arena *memory) {
    const int nfft = propagation->grid->nfft, first = (int)instant_of(propagation, 0);
    *e =
        (expansion){.first = first, .instants = (int)instant_of(propagation, nfft - 1) + 2 - first};
    arena scratch = {0};
    cplx *rest = TAKE(&scratch, cplx, nfft);
    memory->failed |= scratch.failed;
    if (rest)
        fill_fastest_line(propagation, rest);
    for (bool needs_more = rest != NULL; needs_more;)
        needs_more = add_term(e, propagation, rest, memory);
    arena_free(&scratch);
}

void expansion_of_line(const expansion *e, double turns, cplx *term) {
    const cplx step = phasor(turns);
    cplx gain = phasor(turns * e->first);
    ZERO(term, e->terms);
    for (int instant = 0; instant < e->instants; instant++, gain *= step)
        for (int q = 0; q < e->terms; q++)
            term[q] += e->weight[q][instant] * gain;
}
