/* Both effects multiply the FFT window's samples by some e(n) that should be 0. With data of unit
 * power on a band of U subcarriers, that puts on each of them, on average,
 *
 *     sum over n and n' of E[e(n) e*(n')] D(n - n') / NF^2,
 *
 * where D(m) = |sum over the band of exp(2 pi j k m / NF)|^2 / U. */
#include "channel/interference.h"

#include "channel/covariance.h"
#include "channel/fading.h"
#include "channel/oscillator.h"

static double band_kernel(const link_grid *grid, int lag) {
    return pow(band_sum(grid, (double)lag / grid->nfft), 2) / grid->used;
}

/* The share of a gain that leaves its subcarrier, if it fades by this Doppler and is shifted by so
 * many Hz. For a full band that comes to (pi doppler / spacing)^2 / 6 on a slow channel, and to
 * 1 - sinc^2(cfo / spacing) for an offset. */
static double leaked_share(const link_receiver *receiver, band_extent band, double doppler,
                           double shift) {
    const link_grid *grid = receiver->grid;
    double radians = 2 * M_PI * doppler / grid_sample_rate(grid), sum = 0;
    for (int lag = 1; receiver_sees_motion(receiver) && lag < grid->nfft; lag++)
        sum += 2.0 * (grid->nfft - lag) *
               (1 - j0(radians * lag) * oscillator_coherence(receiver->radio, shift, lag)) *
               (1 - (band == USED_SUBCARRIERS ? band_kernel(grid, lag) : 0));
    return fmax(0, sum / grid->nfft / grid->nfft);
}

double interference_between_subcarriers(const link_receiver *receiver, band_extent band) {
    const link_propagation *propagation = receiver->propagation;
    const double shift = fading_direct_share(propagation) * propagation->doppler,
                 mean = fading_mean_power(propagation);
    return fading_scattered_power(propagation) *
               leaked_share(receiver, band, propagation->doppler, 0) +
           (mean > 0 ? mean * leaked_share(receiver, band, 0, shift) : 0);
}

double interference_of_phase_noise(const link_receiver *receiver, band_extent band) {
    return receiver->radio->phase_noise > 0
               ? fading_power(receiver->propagation) *
                     leaked_share(receiver, band, 0, -receiver->radio->cfo)
               : 0;
}

/* For a full band, each path gives its late samples over NF. */
double interference_between_symbols(const link_propagation *propagation) {
    const link_grid *grid = propagation->grid;
    double power[MAX_PATHS], sum = 0;
    int latest = (int)profile_span(&propagation->profile) - grid->cp;
    fading_path_powers(propagation, power);
    for (int lag = 0; lag < latest; lag++) {
        double pairs = 0;
        for (int path = 0; path < propagation->profile.count; path++)
            pairs += power[path] * MAX(0, interference_late_samples(propagation, path) - lag);
        sum += (lag ? 2 : 1) * pairs * band_kernel(grid, lag);
    }
    return sum / grid->nfft / grid->nfft;
}

double interference_power(const link_receiver *receiver) {
    return modem_total_power(receiver->modem) * grid_load(receiver->grid) *
           (interference_between_subcarriers(receiver, USED_SUBCARRIERS) +
            2 * interference_between_symbols(receiver->propagation));
}

/* The share of the power of a tone that turns by so much in a sample, which a straight line in the
 * window explains. Its slope is from the means of the symbols around, or at an end of the one next
 * to it. */
static double explained_by_slope(const link_grid *grid, double turns) {
    const double length = grid_symbol_length(grid), middle = 0.5 * (grid->nfft - 1);
    const double spread = ((double)grid->nfft * grid->nfft - 1) / 12, at_ends = 2.0 / grid->symbols;
    cplx mean = 0, moment = 0;
    for (int i = 0; i < grid->nfft; i++) {
        mean += phasor(turns * (i - middle)) / grid->nfft;
        moment += (i - middle) * phasor(turns * (i - middle)) / grid->nfft;
    }
    const cplx one_sided = mean * (phasor(turns * length) - 1) / length,
               central = I * cimag(one_sided);
    return at_ends * (2 * creal(moment * conj(one_sided)) - spread * energy(one_sided)) +
           (1 - at_ends) * (2 * creal(moment * conj(central)) - spread * energy(central));
}

/* Of the interference between subcarriers, by the Gauss-Chebyshev rule over the Doppler spectrum.
 */
static double explained_by_estimates(const link_receiver *receiver) {
    enum { LINES = 32 };
    const link_propagation *propagation = receiver->propagation;
    const double rate = grid_sample_rate(receiver->grid), cfo = receiver->radio->cfo;
    double sum =
        fading_mean_power(propagation) *
        explained_by_slope(receiver->grid,
                           (cfo + fading_direct_share(propagation) * propagation->doppler) / rate);
    for (int line = 0; line < LINES; line++)
        sum += fading_scattered_power(propagation) / LINES *
               explained_by_slope(receiver->grid,
                                  (cfo + propagation->doppler * cos(M_PI * (line + 0.5) / LINES)) /
                                      rate);
    return sum;
}

double interference_left(const link_receiver *receiver) {
    if (!receiver->resolves_motion)
        return interference_power(receiver);
    double leak = interference_of_phase_noise(receiver, USED_SUBCARRIERS);
    if (receiver->estimator) {
        const double all = interference_between_subcarriers(receiver, ALL_SUBCARRIERS);
        const double in_band = interference_between_subcarriers(receiver, USED_SUBCARRIERS);
        leak = fmax(leak, all > 0 ? in_band * (1 - explained_by_estimates(receiver) / all) : 0);
    }
    return modem_total_power(receiver->modem) * grid_load(receiver->grid) *
           (leak + 2 * interference_between_symbols(receiver->propagation));
}

/* How the fading part of H correlates between a subcarrier and those that leak into it: the mean of
 * |rho|^2, and of rho's real part against the phase of the line of sight. */
typedef struct {
    double squared, along_mean;
} likeness;

/* Adds rho[distance] of a channel with taps. */
static void correlate_paths(const link_propagation *propagation, int width, cplx *rho) {
    const delay_profile *p = &propagation->profile;
    const double direct = p->delay[fading_direct_path(propagation)];
    for (int path = 0; path < p->count; path++) {
        const cplx turn = phasor((p->delay[path] - direct) / propagation->grid->nfft);
        cplx term = p->power[path];
        for (int distance = 0; distance < width; distance++, term *= turn)
            rho[distance] += term;
    }
}

/* The oscillator's leak at each distance is the transform of its coherence over the window. */
static likeness likeness_of_leaks(const link_receiver *receiver, fft *plan, arena *scratch) {
    const link_grid *grid = receiver->grid;
    const int nfft = grid->nfft, width = grid->used + grid->dc_null;
    const response_statistics *measured = receiver->propagation->draws.statistics;
    cplx *leak = fft_buffer(plan), *rho = TAKE(scratch, cplx, width);
    if (!rho)
        return (likeness){0};
    correlate_paths(receiver->propagation, width, rho);
    for (int lag = 0; lag < nfft; lag++)
        leak[lag] = (nfft - lag) * (oscillator_coherence(receiver->radio, 0, lag) - 1) +
                    lag * (oscillator_coherence(receiver->radio, 0, nfft - lag) - 1);
    fft_forward(plan);
    likeness sum = {0};
    double all = 0;
    for (int distance = 1; distance < width; distance++) {
        const double weight = (width - distance) * fmax(0, creal(leak[distance]));
        sum.squared += weight * (measured ? measured->coherence[distance] : energy(rho[distance]));
        sum.along_mean += weight * creal(rho[distance]);
        all += weight;
    }
    return all > 0 ? (likeness){sum.squared / all, sum.along_mean / all} : sum;
}

/* With H = M + S, the leak from another subcarrier is a S' + b M. The oscillator sets a, and b also
 * has the Doppler shift of the line of sight. That is a rho H, plus (b - a rho) M, plus what is
 * independent of H, as the Doppler of S is. */
static double intercarrier_through_h(const link_receiver *receiver, fft *plan, arena *scratch) {
    const link_radio *radio = receiver->radio;
    const link_propagation *propagation = receiver->propagation;
    const double scattered = fading_scattered_power(propagation),
                 mean = fading_mean_power(propagation);
    const bool turns = radio_has_oscillator(radio);
    const double aa = turns ? leaked_share(receiver, USED_SUBCARRIERS, 0, 0) : 0;
    const likeness rho = turns ? likeness_of_leaks(receiver, plan, scratch) : (likeness){0};
    if (mean == 0)
        return scattered * aa * rho.squared;
    const double shift = fading_direct_share(propagation) * propagation->doppler;
    const double bb = leaked_share(receiver, USED_SUBCARRIERS, 0, shift);
    const double apart = leaked_share(receiver, USED_SUBCARRIERS, 0, shift - radio->cfo) -
                         leaked_share(receiver, USED_SUBCARRIERS, 0, -radio->cfo); /* |b - a|^2 */
    const double left = bb + aa * rho.squared - (aa + bb - apart) * rho.along_mean;
    return fmax(0, scattered * aa * rho.squared +
                       mean * (bb - fading_mean_missed(propagation) * left));
}

/* The mean squared correlation of two receive antennas. */
static double receive_coherence(const link_propagation *propagation) {
    double sum = 0;
    for (int apart = 1; apart < propagation->rx; apart++)
        sum += 2 * (propagation->rx - apart) * pow(propagation->corr_rx, 2 * apart) /
               propagation->rx / (propagation->rx - 1);
    return sum * fading_scattered_power(propagation) / fading_power(propagation);
}

/* As interference_between_symbols, for the part that comes through H. Sample i of the window errs
 * on the paths that are more than i samples late, and those have the share late[i] of H. */
static double intersymbol_through_h(const link_propagation *propagation, arena *scratch) {
    const link_grid *grid = propagation->grid;
    enum { LONGEST_LAG = 256 }; /* the band's kernel falls with its square */
    const int latest = MAX(0, (int)profile_span(&propagation->profile) - grid->cp);
    double power[MAX_PATHS], *late = TAKE(scratch, double, latest), sum = 0;
    fading_path_powers(propagation, power);
    for (int path = 0; !scratch->failed && path < propagation->profile.count; path++)
        for (int i = 0; i < MIN(latest, interference_late_samples(propagation, path)); i++)
            late[i] += power[path] / fading_power(propagation);
    for (int lag = 0; !scratch->failed && lag < MIN(latest, LONGEST_LAG); lag++) {
        double pairs = 0;
        for (int i = 0; i + lag < latest; i++)
            pairs += late[i] * late[i + lag];
        sum += (lag ? 2 : 1) * pairs * band_kernel(grid, lag);
    }
    return sum * fading_power(propagation) / grid->nfft / grid->nfft;
}

/* Gains that are independent of H still lie along its columns as far as the receive antennas
 * correlate. */
double interference_through_h(const link_receiver *receiver, fft *plan, arena *scratch) {
    const double whole = interference_power(receiver);
    const double through =
        fmin(whole, modem_total_power(receiver->modem) * grid_load(receiver->grid) *
                        (intercarrier_through_h(receiver, plan, scratch) +
                         2 * intersymbol_through_h(receiver->propagation, scratch)));
    return through + (whole - through) * receive_coherence(receiver->propagation);
}
