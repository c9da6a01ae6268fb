#include "channel/fading.h"

/* The largest Doppler phase between two instants. A straight line then errs by 0.05^2 / 8 at most,
 * which is -70 dB. */
static const double radians_per_instant = 0.05;

int fading_instants_per_symbol(const link_propagation *propagation) {
    if (propagation->doppler == 0)
        return 0;
    return (int)fmax(1, ceil(propagation_doppler_radians(propagation) / radians_per_instant));
}

int fading_instants(const link_propagation *propagation) {
    return fading_instants_per_symbol(propagation) * grid_frame_symbols(propagation->grid) + 1;
}

bool fading_is_shaped(const link_propagation *propagation) {
    return propagation->channel == CHANNEL_AWGN || propagation->direct_k > 0 ||
           fading_is_correlated(propagation) || propagation->draws.count;
}

double fading_mean(const link_propagation *propagation, int r, int t) {
    return propagation->channel == CHANNEL_AWGN
               ? r == t
               : sqrt(propagation->direct_k / (propagation->direct_k + 1));
}

double fading_scattered_power(const link_propagation *propagation) {
    if (propagation->draws.count)
        return propagation->draws.power;
    return propagation->channel == CHANNEL_AWGN ? 0 : 1 / (propagation->direct_k + 1);
}

double fading_mean_power(const link_propagation *propagation) {
    return pow(fading_mean(propagation, 0, 0), 2) /
           (propagation->channel == CHANNEL_AWGN ? propagation->tx : 1);
}

int fading_direct_path(const link_propagation *propagation) {
    int first = 0;
    for (int path = 1; path < propagation->profile.count; path++)
        if (propagation->profile.delay[path] < propagation->profile.delay[first])
            first = path;
    return first;
}

void fading_path_powers(const link_propagation *propagation, double *power) {
    int direct = fading_direct_path(propagation);
    double scattered = fading_scattered_power(propagation);
    for (int path = 0; path < propagation->profile.count; path++)
        power[path] = scattered * propagation->profile.power[path] +
                      (path == direct ? fading_mean_power(propagation) : 0);
}

/* Gives independent values the correlation rho^|i - j|: this recursion is its Cholesky factor. */
static void correlate(cplx *values, int count, int stride, double rho) {
    double fresh = sqrt(1 - rho * rho);
    for (int i = 1; rho > 0 && i < count; i++)
        values[i * stride] = rho * values[(i - 1) * stride] + fresh * values[i * stride];
}

void fading_correlate(const link_propagation *propagation, cplx *gains, int stride) {
    for (int r = 0; r < propagation->rx; r++)
        correlate(gains + r * propagation->tx * stride, propagation->tx, stride,
                  propagation->corr_tx);
    for (int t = 0; t < propagation->tx; t++)
        correlate(gains + t * stride, propagation->rx, propagation->tx * stride,
                  propagation->corr_rx);
}

/* Turns independent CN(0,1) values, `stride` apart over [r][t], into one path's gains. It gets
 * `direct` times the mean. */
static void shape_matrix(const link_propagation *propagation, cplx *gains, int stride, double power,
                         cplx direct) {
    fading_correlate(propagation, gains, stride);
    double amplitude = sqrt(power * fading_scattered_power(propagation));
    for (int pair = 0; pair < propagation->rx * propagation->tx; pair++) {
        gains[pair * stride] *= amplitude;
        if (direct != 0)
            gains[pair * stride] +=
                direct * fading_mean(propagation, pair / propagation->tx, pair % propagation->tx);
    }
}

/* Jakes fading as M spectral lines at fd cos(pi (m + 1/2) / M), each with a Gaussian amplitude.
 * The gain is then exactly Gaussian, and its autocorrelation is the M-point Gauss-Chebyshev rule
 * for J0(x), which errs by 2 J_2M(x): negligible once 2M passes x by the margin below. */
int fading_lines(const link_propagation *propagation) {
    double x = propagation_doppler_radians(propagation) * grid_frame_symbols(propagation->grid);
    return propagation->doppler == 0 || propagation_has_shifts(propagation)
               ? 1
               : (int)ceil(0.5 * x + 2 * cbrt(x)) + 2;
}

double fading_line_turns(const link_propagation *propagation, int line) {
    double radians =
        propagation_doppler_radians(propagation) / MAX(1, fading_instants_per_symbol(propagation));
    int lines = fading_lines(propagation);
    double share = line == lines                         ? fading_direct_share(propagation)
                   : propagation_has_shifts(propagation) ? 1
                                                         : cos(M_PI * (line + 0.5) / lines);
    return radians / (2 * M_PI) * share;
}

static void add_line(const link_propagation *propagation, frame_id frame, int line, cplx *taps) {
    int count = propagation->rx * propagation->tx * propagation->profile.count,
        instants = fading_instants(propagation);
    int lines = fading_lines(propagation);
    const double turns = fading_line_turns(propagation, line);
    cplx turn = cexp(complex_of(0, 2 * M_PI * turns));
    for (int first = 0; first < count; first += 2) {
        cplx pair[2];
        random_normal_pair(random_words(frame, DRAW_TAPS, first / 2, line), pair);
        for (int i = first; i < MIN(first + 2, count); i++) {
            cplx value = pair[i - first] / sqrt(lines);
            if (propagation_has_shifts(propagation))
                turn = phasor(turns * fading_shift_share(frame, i % propagation->profile.count));
            for (int instant = 0; instant < instants; instant++, value *= turn)
                taps[instant * count + i] += value;
        }
    }
}

void fading_draw_taps(const link_propagation *propagation, frame_id frame, cancel_flag cancel,
                      cplx *taps) {
    int paths = propagation->profile.count, count = propagation->rx * propagation->tx * paths;
    int direct = fading_direct_path(propagation), instants = fading_instants(propagation);
    if (propagation->draws.count) {
        draws_read(&propagation->draws, draws_place(&propagation->draws, frame.index), 0, count,
                   taps);
        return;
    }
    ZERO(taps, instants * count);
    for (int line = fading_lines(propagation) - 1; line >= 0 && !cancelled(cancel); line--)
        add_line(propagation, frame, line, taps);
    for (int instant = 0; instant < instants && !cancelled(cancel); instant++)
        for (int path = 0; path < paths; path++)
            shape_matrix(
                propagation, taps + instant * count + path, paths, propagation->profile.power[path],
                path == direct
                    ? phasor(fading_line_turns(propagation, fading_lines(propagation)) * instant)
                    : 0);
}

/* A response of the used subcarriers alone is 0 on the others. */
static void copy_response(const link_propagation *propagation, int draw, cplx *response) {
    const link_grid *grid = propagation->grid;
    int pairs = propagation->rx * propagation->tx, length = propagation->draws.length;
    ZERO(response, grid->nfft * pairs);
    for (int k = 0; k < length; k++)
        draws_read(&propagation->draws, draw, k * pairs, pairs,
                   response + (length == grid->nfft ? k : grid_used_subcarrier(grid, k)) * pairs);
}

void fading_draw_response(const link_propagation *propagation, frame_id frame, cancel_flag cancel,
                          cplx *response) {
    int pairs = propagation->rx * propagation->tx;
    if (propagation->draws.count) {
        copy_response(propagation, draws_place(&propagation->draws, frame.index), response);
        return;
    }
    for (int k = 0; k < propagation->grid->nfft && !cancelled(cancel); k++) {
        random_normals(frame, DRAW_FADING, k, response + k * pairs, pairs);
        shape_matrix(propagation, response + k * pairs, 1, 1, 1);
    }
}
