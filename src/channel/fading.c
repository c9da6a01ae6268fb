#include "channel/fading.h"

/* The largest Doppler phase between two instants. A straight line then errs by 0.05^2 / 8 at most,
 * which is -70 dB. */
static const double radians_per_instant = 0.05;

int fading_instants_per_symbol(const imlab_link *link) {
    if (link->propagation.doppler == 0)
        return 0;
    return (int)fmax(1,
                     ceil(propagation_doppler_radians(&link->propagation) / radians_per_instant));
}

int fading_instants(const imlab_link *link) {
    return fading_instants_per_symbol(link) * grid_frame_symbols(&link->grid) + 1;
}

bool fading_is_shaped(const imlab_link *link) {
    return link->propagation.channel == CHANNEL_AWGN || link->propagation.direct_k > 0 ||
           fading_is_correlated(link) || link->propagation.draws.count;
}

double fading_mean(const imlab_link *link, int r, int t) {
    return link->propagation.channel == CHANNEL_AWGN
               ? r == t
               : sqrt(link->propagation.direct_k / (link->propagation.direct_k + 1));
}

double fading_scattered_power(const imlab_link *link) {
    if (link->propagation.draws.count)
        return link->propagation.draws.power;
    return link->propagation.channel == CHANNEL_AWGN ? 0 : 1 / (link->propagation.direct_k + 1);
}

double fading_mean_power(const imlab_link *link) {
    return pow(fading_mean(link, 0, 0), 2) /
           (link->propagation.channel == CHANNEL_AWGN ? link->tx : 1);
}

int fading_direct_path(const imlab_link *link) {
    int first = 0;
    for (int path = 1; path < link->propagation.profile.count; path++)
        if (link->propagation.profile.delay[path] < link->propagation.profile.delay[first])
            first = path;
    return first;
}

void fading_path_powers(const imlab_link *link, double *power) {
    int direct = fading_direct_path(link);
    double scattered = fading_scattered_power(link);
    for (int path = 0; path < link->propagation.profile.count; path++)
        power[path] = scattered * link->propagation.profile.power[path] +
                      (path == direct ? fading_mean_power(link) : 0);
}

/* Gives independent values the correlation rho^|i - j|: this recursion is its Cholesky factor. */
static void correlate(cplx *values, int count, int stride, double rho) {
    double fresh = sqrt(1 - rho * rho);
    for (int i = 1; rho > 0 && i < count; i++)
        values[i * stride] = rho * values[(i - 1) * stride] + fresh * values[i * stride];
}

void fading_correlate(const imlab_link *link, cplx *gains, int stride) {
    for (int r = 0; r < link->rx; r++)
        correlate(gains + r * link->tx * stride, link->tx, stride, link->propagation.corr_tx);
    for (int t = 0; t < link->tx; t++)
        correlate(gains + t * stride, link->rx, link->tx * stride, link->propagation.corr_rx);
}

/* Turns independent CN(0,1) values, `stride` apart over [r][t], into one path's gains. It gets
 * `direct` times the mean. */
static void shape_matrix(const imlab_link *link, cplx *gains, int stride, double power,
                         cplx direct) {
    fading_correlate(link, gains, stride);
    double amplitude = sqrt(power * fading_scattered_power(link));
    for (int pair = 0; pair < link->rx * link->tx; pair++) {
        gains[pair * stride] *= amplitude;
        if (direct != 0)
            gains[pair * stride] += direct * fading_mean(link, pair / link->tx, pair % link->tx);
    }
}

/* Jakes fading as M spectral lines at fd cos(pi (m + 1/2) / M), each with a Gaussian amplitude.
 * The gain is then exactly Gaussian, and its autocorrelation is the M-point Gauss-Chebyshev rule
 * for J0(x), which errs by 2 J_2M(x): negligible once 2M passes x by the margin below. */
int fading_lines(const imlab_link *link) {
    double x = propagation_doppler_radians(&link->propagation) * grid_frame_symbols(&link->grid);
    return link->propagation.doppler == 0 ? 1 : (int)ceil(0.5 * x + 2 * cbrt(x)) + 2;
}

double fading_line_turns(const imlab_link *link, int line) {
    double radians =
        propagation_doppler_radians(&link->propagation) / MAX(1, fading_instants_per_symbol(link));
    int lines = fading_lines(link);
    double share = line < lines ? cos(M_PI * (line + 0.5) / lines) : fading_direct_share(link);
    return radians / (2 * M_PI) * share;
}

static void add_line(const imlab_link *link, frame_id frame, int line, cplx *taps) {
    int count = link->rx * link->tx * link->propagation.profile.count,
        instants = fading_instants(link);
    int lines = fading_lines(link);
    cplx turn = cexp(complex_of(0, 2 * M_PI * fading_line_turns(link, line)));
    for (int first = 0; first < count; first += 2) {
        cplx pair[2];
        random_normal_pair(random_words(frame, DRAW_TAPS, first / 2, line), pair);
        for (int i = first; i < MIN(first + 2, count); i++) {
            cplx value = pair[i - first] / sqrt(lines);
            for (int instant = 0; instant < instants; instant++, value *= turn)
                taps[instant * count + i] += value;
        }
    }
}

void fading_draw_taps(const imlab_link *link, frame_id frame, cancel_flag cancel, cplx *taps) {
    int paths = link->propagation.profile.count, count = link->rx * link->tx * paths;
    int direct = fading_direct_path(link), instants = fading_instants(link);
    if (link->propagation.draws.count) {
        draws_read(&link->propagation.draws, draws_place(&link->propagation.draws, frame.index), 0,
                   count, taps);
        return;
    }
    ZERO(taps, instants * count);
    for (int line = fading_lines(link) - 1; line >= 0 && !cancelled(cancel); line--)
        add_line(link, frame, line, taps);
    for (int instant = 0; instant < instants && !cancelled(cancel); instant++)
        for (int path = 0; path < paths; path++)
            shape_matrix(
                link, taps + instant * count + path, paths, link->propagation.profile.power[path],
                path == direct ? phasor(fading_line_turns(link, fading_lines(link)) * instant) : 0);
}

/* A response of the used subcarriers alone is 0 on the others. */
static void copy_response(const imlab_link *link, int draw, cplx *response) {
    int pairs = link->rx * link->tx, length = link->propagation.draws.length;
    ZERO(response, link->grid.nfft * pairs);
    for (int k = 0; k < length; k++)
        draws_read(&link->propagation.draws, draw, k * pairs, pairs,
                   response +
                       (length == link->grid.nfft ? k : grid_used_subcarrier(&link->grid, k)) *
                           pairs);
}

void fading_draw_response(const imlab_link *link, frame_id frame, cancel_flag cancel,
                          cplx *response) {
    int pairs = link->rx * link->tx;
    if (link->propagation.draws.count) {
        copy_response(link, draws_place(&link->propagation.draws, frame.index), response);
        return;
    }
    for (int k = 0; k < link->grid.nfft && !cancelled(cancel); k++) {
        random_normals(frame, DRAW_FADING, k, response + k * pairs, pairs);
        shape_matrix(link, response + k * pairs, 1, 1, 1);
    }
}
