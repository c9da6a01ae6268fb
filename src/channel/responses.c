/* A periodogram across the band, with Blackman's window, shows at which delays the power lies. That
 * picks a basis for the covariance. The power along each of its vectors, and the power that it
 * misses, are then measured. So a poor basis makes LMMSE smooth less, and never worse than LS. */
#include "channel/responses.h"

#include "base/fft.h"
#include "base/linalg.h"
#include <stdlib.h>

/* The statistics rest on at most so many values, from draws spread evenly over the set. */
enum { MOST_VALUES = 1 << 20 };

/* The window's main lobe reaches so many times nfft / used samples to each side. Its side lobes
 * hold well under this share of the power. */
enum { MAIN_LOBE = 3 };
static const double side_lobes = 1e-4;

/* A basis of up to this size is turned to the measured eigenvectors. */
enum { LARGEST_TURNED = 128 };

/* A snapshot is one antenna pair's response in one draw. */
static int snapshot_count(const link_propagation *propagation) {
    return MIN(propagation->draws.count * propagation->rx * propagation->tx,
               MAX(1, MOST_VALUES / propagation->grid->used));
}

static void read_snapshot(const link_propagation *propagation, int number, cplx *h) {
    const int pairs = propagation->rx * propagation->tx;
    const int draw =
        (int)((int64_t)number * propagation->draws.count / snapshot_count(propagation));
    for (int k = 0; k < propagation->grid->used; k++)
        draws_read(&propagation->draws, draw,
                   propagation_place_in_responses(propagation, k) * pairs + number % pairs, 1,
                   &h[k]);
}

typedef struct {
    const link_propagation *propagation;
    int size; /* of the transform, whose bin i is the delay i nfft / size */
    fft *plan;
    cplx *snapshot;
    double *power, *sorted; /* [size] */
} periodogram;

static double blackman(int k, int count) {
    double angle = 2 * M_PI * (k + 1) / (count + 1);
    return 0.42 - 0.5 * cos(angle) + 0.08 * cos(2 * angle);
}

/* Lays a snapshot out by frequency. A gap at 0 Hz would spread over all delays, so it is bridged.
 */
static void load_snapshot(const periodogram *p, int number, const double *window) {
    const link_propagation *propagation = p->propagation;
    const link_grid *grid = propagation->grid;
    const int middle = grid->used / 2;
    cplx *buffer = fft_buffer(p->plan);
    read_snapshot(propagation, number, p->snapshot);
    ZERO(buffer, p->size);
    for (int k = 0; k < grid->used; k++)
        buffer[grid_used_subcarrier(grid, k) - grid_first_used(grid)] = p->snapshot[k];
    if (grid->dc_null)
        buffer[middle] = (buffer[middle - 1] + buffer[middle + 1]) / 2;
    if (grid->dc_null && middle > 1)
        buffer[middle] += (buffer[middle] - (buffer[middle - 2] + buffer[middle + 2]) / 2) / 3;
    for (int k = 0; window && k < grid->used + grid->dc_null; k++)
        buffer[k] *= window[k];
}

/* Fills p->power, which then sums to 1. The window may be NULL. */
static void average_spectra(const periodogram *p, const double *window) {
    double total = 1e-300;
    ZERO(p->power, p->size);
    for (int number = 0; number < snapshot_count(p->propagation); number++) {
        load_snapshot(p, number, window);
        fft_backward(p->plan);
        for (int i = 0; i < p->size; i++)
            p->power[i] += energy(fft_buffer(p->plan)[i]);
        total += linalg_energy(fft_buffer(p->plan), p->size);
    }
    for (int i = 0; i < p->size; i++)
        p->power[i] /= total;
}

/* The transform of the plain periodogram is the sum of H(k) H*(k + distance) over the band. */
static void find_coherence(const periodogram *p, double *coherence) {
    const int width = p->propagation->grid->used + p->propagation->grid->dc_null;
    average_spectra(p, NULL);
    for (int i = 0; i < p->size; i++)
        fft_buffer(p->plan)[i] = p->power[i];
    fft_forward(p->plan);
    for (int distance = 0; distance < width; distance++)
        coherence[distance] =
            fmin(1, energy(fft_buffer(p->plan)[distance] * width / (width - distance)));
}

static double delay_of(const periodogram *p, int bin) {
    return (double)(2 * bin < p->size ? bin : bin - p->size) * p->propagation->grid->nfft / p->size;
}

/* The main lobe hides a spread of a few samples. That still shows between neighbouring subcarriers,
 * since paths within cp samples keep them alike by at least cos^2(pi cp / nfft). */
static bool outlasts_prefix(const periodogram *p, const double *coherence) {
    const link_grid *grid = p->propagation->grid;
    const double lobe = (double)MAIN_LOBE * grid->nfft / grid->used;
    double outside = 0;
    for (int i = 0; i < p->size; i++)
        outside += fmod(delay_of(p, i) + lobe + grid->nfft, grid->nfft) > grid->cp + 2 * lobe
                       ? p->power[i]
                       : 0;
    const double alike = pow(cos(M_PI * fmin(0.5, (double)grid->cp / grid->nfft)), 2);
    return outside > side_lobes || (grid->used > 1 && coherence[1] < alike && grid->cp < lobe);
}

static int by_falling_size(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* The delays that stand out of the side lobes and of a measurement's noise, which sets the median.
 */
static void pick_delays(const periodogram *p, delay_profile *profile) {
    COPY(p->sorted, p->power, p->size);
    qsort(p->sorted, (size_t)p->size, sizeof *p->sorted, by_falling_size);
    const double least = fmax(fmax(1e-7 * p->sorted[0], 3 * p->sorted[p->size / 2]),
                              p->size > MAX_PATHS ? p->sorted[MAX_PATHS] : 0);
    for (int i = 0; i < p->size; i++)
        if (p->power[i] > least) {
            profile->delay[profile->count] = delay_of(p, i);
            profile->power[profile->count++] = p->power[i];
        }
    profile_normalise(profile);
}

static void measure(const periodogram *p, double *coherence, response_statistics *s) {
    const int width = p->propagation->grid->used + p->propagation->grid->dc_null;
    find_coherence(p, coherence);
    for (int k = 0; k < width; k++)
        p->sorted[k] = blackman(k, width);
    average_spectra(p, p->sorted);
    s->coherence = coherence;
    s->outlasts_prefix = p->propagation->draws.has_own_delays ? p->propagation->draws.has_late_paths
                                                              : outlasts_prefix(p, coherence);
    pick_delays(p, &s->profile);
}

bool responses_measure(link_propagation *propagation, imlab_error *error) {
    const link_grid *grid = propagation->grid;
    const int size = 2 * (grid->used + grid->dc_null);
    arena scratch = {0};
    periodogram p = {propagation,
                     size,
                     fft_open(size, error),
                     TAKE(&scratch, cplx, grid->used),
                     TAKE(&scratch, double, size),
                     TAKE(&scratch, double, size)};
    response_statistics *s = TAKE(propagation->memory, response_statistics, 1);
    double *coherence = TAKE(propagation->memory, double, size / 2);
    bool ok = p.plan && arena_check(&scratch, error) && arena_check(propagation->memory, error);
    if (ok)
        measure(&p, coherence, s);
    propagation->draws.statistics = s;
    fft_close(p.plan);
    arena_free(&scratch);
    return ok;
}

/* Replaces the basis by the eigenvectors of what the snapshots have in it. `along` holds their
 * components, conjugated. */
static bool turn_basis(covariance *c, const cplx *along, int count, int used, arena *scratch,
                       imlab_error *error) {
    const int rank = c->rank;
    cplx *adjoint = TAKE(scratch, cplx, rank * count), *measured = TAKE(scratch, cplx, rank * rank);
    cplx *vectors = TAKE(scratch, cplx, 2 * rank * rank),
         *turned = TAKE(scratch, cplx, used * rank);
    if (!arena_check(scratch, error))
        return false;
    linalg_adjoint(along, adjoint, count, rank);
    linalg_multiply_large(adjoint, along, measured, rank, count, rank);
    if (!linalg_svd(measured, vectors, c->eigenvalue, vectors + rank * rank, rank, rank, error))
        return false;
    linalg_multiply_large(c->basis, vectors, turned, used, rank, rank);
    COPY(c->basis, turned, used * rank);
    for (int i = 0; i < rank; i++)
        c->eigenvalue[i] /= count;
    return true;
}

/* A few snapshots would be their own eigenvectors, which no receiver could know. */
static bool measure_powers(covariance *c, const link_propagation *propagation, arena *scratch,
                           imlab_error *error) {
    const int count = snapshot_count(propagation), used = propagation->grid->used, rank = c->rank;
    cplx *h = TAKE(scratch, cplx, count * used), *along = TAKE(scratch, cplx, count * rank);
    if (!arena_check(scratch, error))
        return false;
    for (int number = 0; number < count; number++)
        read_snapshot(propagation, number, h + number * used);
    for (int i = 0; i < count * used; i++)
        h[i] = conj(h[i]);
    if (rank)
        linalg_multiply_large(h, c->basis, along, count, used, rank);
    const double missed = linalg_energy(h, count * used) - linalg_energy(along, count * rank);
    c->rest = rank < used ? fmax(0, missed) / count / (used - rank) : 0;
    if (rank && rank <= LARGEST_TURNED && count >= 4 * rank)
        return turn_basis(c, along, count, used, scratch, error);
    ZERO(c->eigenvalue, rank);
    for (int i = 0; i < count * rank; i++)
        c->eigenvalue[i % rank] += energy(along[i]) / count;
    return true;
}

bool responses_covariance(covariance *c, const link_propagation *propagation, cancel_flag cancel,
                          arena *memory, imlab_error *error) {
    const delay_profile *profile = &propagation->draws.statistics->profile;
    arena scratch = {0};
    bool ok = covariance_decompose(c, propagation->grid, profile, 1, cancel, memory, error) &&
              measure_powers(c, propagation, &scratch, error);
    arena_free(&scratch);
    return ok;
}
