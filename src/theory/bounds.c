/* The union bounds of Sections III-A and IV-A. They follow Basar (2016).
 *
 * A pair of subblocks with the squared distances d_n is told apart by sum_n d_n |h_n|^2. If the h_n
 * have the covariance R, that is a sum of independent terms again, with the eigenvalues of
 * sqrt(d) R sqrt(d) in the place of the d_n. For one transmit antenna this is exact. With more, the
 * antennas' differences, or the filter, mix the gains differently on each subcarrier. That can only
 * make them less alike (Oppenheim's inequality), so the sum is still an upper bound. */
#include "base/linalg.h"
#include "channel/covariance.h"
#include "theory/spectrum.h"
#include "theory/theory.h"

/* The integrand is smooth and periodic, so the midpoint rule converges exponentially. */
enum { NODES = 128 };

/* In steps of the eigenvalue solver, which takes some n^3 + 200: a few seconds. */
static const double largest_eigenvalue_work = 0x1p29;

/* Smaller eigenvalues, as a share of the largest, may be rounding noise. Dropping one only raises
 * the bound. */
static const double negligible = 1e-13;

/* Of elements i and j of the first subblock. The others are spaced alike, but for dc_null's gap. */
static cplx element_covariance(const link_propagation *propagation, int i, int j) {
    return covariance_between(propagation,
                              layout_subcarrier(grid_first_layout(propagation->grid), 0, j) -
                                  layout_subcarrier(grid_first_layout(propagation->grid), 0, i));
}

double subblock_correlation(const link_propagation *propagation) {
    const link_grid *grid = propagation->grid;
    double largest = 0;
    for (int i = 0; i < (grid->dc_null ? grid->n : 1); i++)
        for (int j = i + 1; j < grid->n; j++)
            largest = fmax(largest, cabs(element_covariance(propagation, i, j)));
    return largest;
}

/* The terms of one pair's sum: its squared distances, or their eigenvalues. */
typedef struct {
    int count;
    double distance[MAX_N];
    int subcarrier[MAX_N];
} branches;

static void list_branches(const spectrum *s, int entry, branches *b) {
    b->count = 0;
    for (int n = 0; n < s->n; n++) {
        b->distance[b->count] = (double)s->distance[entry * s->n + n] * SPECTRUM_UNIT;
        b->subcarrier[b->count] = n;
        b->count += b->distance[b->count] > 0;
    }
}

static bool decorrelate(branches *b, cplx covariance[][MAX_N], imlab_error *error) {
    _Static_assert((int)MAX_N <= (int)LARGEST_SMALL_MATRIX, "a subblock's matrix is small");
    cplx matrix[(MAX_N + 1) * MAX_N];
    if (b->count < 2)
        return true;
    for (int i = 0; i < b->count; i++)
        for (int j = i; j < b->count; j++) {
            cplx entry = sqrt(b->distance[i] * b->distance[j]) *
                         covariance[b->subcarrier[i]][b->subcarrier[j]];
            matrix[i * b->count + j] = entry;
            matrix[j * b->count + i] = conj(entry);
        }
    if (!linalg_hermitian_eigenvalues(matrix, b->distance, b->count, error))
        return false;
    for (int i = 0; i < b->count; i++)
        if (b->distance[i] < negligible * b->distance[b->count - 1])
            b->distance[i] = 0;
    return true;
}

/* (1/pi) times the integral over (0, pi/2) of prod_n (sin^2 / (sin^2 + d_n / 4 N0F))^order */
static double pairwise_error(const branches *b, double n0, int order, const double *inverse_sine2) {
    double product[NODES], power[NODES], sum = 0;
    for (int node = 0; node < NODES; node++)
        product[node] = power[node] = 1;
    for (int n = 0; n < b->count; n++) {
        double c = b->distance[n] / (4 * n0);
        for (int node = 0; node < NODES; node++)
            product[node] *= 1 + c * inverse_sine2[node];
    }
    for (int i = 0; i < order; i++)
        for (int node = 0; node < NODES; node++)
            power[node] *= product[node];
    for (int node = 0; node < NODES; node++)
        sum += 1 / power[node];
    return sum / (2 * NODES);
}

/* Fills ber[count] with the mean bit errors of a subblock. */
static bool sum_over_pairs(const theory_request *request, const spectrum *s, int order,
                           bool correlated, double *ber, imlab_error *error) {
    const imlab_link *link = request->link;
    double inverse_sine2[NODES];
    cplx covariance[MAX_N][MAX_N];
    for (int node = 0; node < NODES; node++)
        inverse_sine2[node] = pow(sin(M_PI / 2 * (node + 0.5) / NODES), -2);
    for (int i = 0; correlated && i < link->modem.n; i++)
        for (int j = i; j < link->modem.n; j++)
            covariance[i][j] = element_covariance(&link->propagation, i, j);
    ZERO(ber, request->count);
    for (int entry = 0; entry < s->count; entry++) {
        branches b;
        list_branches(s, entry, &b);
        if (cancelled(request->cancel))
            return FAIL_CANCELLED(error);
        if (correlated && !decorrelate(&b, covariance, error))
            return false;
        for (int i = 0; i < request->count; i++)
            ber[i] +=
                s->bit_errors[entry] *
                pairwise_error(&b, imlab_link_n0(link, request->snr[i]), order, inverse_sine2);
    }
    return true;
}

/* Builds the spectrum that correlation needs, unless that or its eigenvalues would take too long.
 */
static bool try_in_place(spectrum *s, const theory_request *request, int streams) {
    imlab_error ignored;
    bool built = spectrum_build(s, &request->link->modem, streams, DISTANCES_IN_PLACE,
                                request->cancel, &ignored);
    double work = 0;
    for (int entry = 0; built && entry < s->count; entry++) {
        branches b;
        list_branches(s, entry, &b);
        work += b.count * b.count * b.count + 200;
    }
    if (built && work <= largest_eigenvalue_work)
        return true;
    spectrum_free(s);
    return false;
}

bool union_bound(const theory_request *request, int streams, int order, theory_answer *answer,
                 imlab_error *error) {
    const imlab_link *link = request->link;
    spectrum s;
    bool correlated = subcarriers_are_correlated(&link->propagation);
    bool in_place = correlated && try_in_place(&s, request, streams);
    bool ok = (in_place || spectrum_build(&s, &link->modem, streams, DISTANCES_SORTED,
                                          request->cancel, error)) &&
              sum_over_pairs(request, &s, order, in_place, answer->ber, error);
    for (int i = 0; ok && i < request->count; i++)
        answer->ber[i] /= streams * link->modem.p;
    answer->ignores_correlation = correlated && !in_place;
    spectrum_free(&s);
    return ok;
}
