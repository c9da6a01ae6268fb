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

static double band_kernel(const imlab_link *link, int lag) {
    return pow(band_sum(link, (double)lag / link->grid.nfft), 2) / link->grid.used;
}

/* The share of a gain that leaves its subcarrier, if it fades by this Doppler and is shifted by so
 * many Hz. For a full band that comes to (pi doppler / spacing)^2 / 6 on a slow channel, and to
 * 1 - sinc^2(cfo / spacing) for an offset. */
static double leaked_share(const imlab_link *link, band_extent band, double doppler, double shift) {
    double radians = 2 * M_PI * doppler / grid_sample_rate(&link->grid), sum = 0;
    for (int lag = 1; receiver_sees_motion(&link->receiver) && lag < link->grid.nfft; lag++)
        sum += 2.0 * (link->grid.nfft - lag) *
               (1 - j0(radians * lag) * oscillator_coherence(link, shift, lag)) *
               (1 - (band == USED_SUBCARRIERS ? band_kernel(link, lag) : 0));
    return fmax(0, sum / link->grid.nfft / link->grid.nfft);
}

double interference_between_subcarriers(const imlab_link *link, band_extent band) {
    const double shift = fading_direct_share(link) * link->propagation.doppler,
                 mean = fading_mean_power(link);
    return fading_scattered_power(link) * leaked_share(link, band, link->propagation.doppler, 0) +
           (mean > 0 ? mean * leaked_share(link, band, 0, shift) : 0);
}

double interference_of_phase_noise(const imlab_link *link, band_extent band) {
    return link->radio.phase_noise > 0
               ? fading_power(link) * leaked_share(link, band, 0, -link->radio.cfo)
               : 0;
}

/* For a full band, each path gives its late samples over NF. */
double interference_between_symbols(const imlab_link *link) {
    double power[MAX_PATHS], sum = 0;
    int latest = (int)profile_span(&link->propagation.profile) - link->grid.cp;
    fading_path_powers(link, power);
    for (int lag = 0; lag < latest; lag++) {
        double pairs = 0;
        for (int path = 0; path < link->propagation.profile.count; path++)
            pairs += power[path] * MAX(0, interference_late_samples(link, path) - lag);
        sum += (lag ? 2 : 1) * pairs * band_kernel(link, lag);
    }
    return sum / link->grid.nfft / link->grid.nfft;
}

double interference_power(const imlab_link *link) {
    return modem_total_power(&link->modem) *
           (interference_between_subcarriers(link, USED_SUBCARRIERS) +
            2 * interference_between_symbols(link));
}

/* How the fading part of H correlates between a subcarrier and those that leak into it: the mean of
 * |rho|^2, and of rho's real part against the phase of the line of sight. */
typedef struct {
    double squared, along_mean;
} likeness;

/* Adds rho[distance] of a channel with taps. */
static void correlate_paths(const imlab_link *link, int width, cplx *rho) {
    const delay_profile *p = &link->propagation.profile;
    const double direct = p->delay[fading_direct_path(link)];
    for (int path = 0; path < p->count; path++) {
        const cplx turn = phasor((p->delay[path] - direct) / link->grid.nfft);
        cplx term = p->power[path];
        for (int distance = 0; distance < width; distance++, term *= turn)
            rho[distance] += term;
    }
}

/* The oscillator's leak at each distance is the transform of its coherence over the window. */
static likeness likeness_of_leaks(const imlab_link *link, fft *plan, arena *scratch) {
    const int nfft = link->grid.nfft, width = link->grid.used + link->grid.dc_null;
    const response_statistics *measured = link->propagation.draws.statistics;
    cplx *leak = fft_buffer(plan), *rho = TAKE(scratch, cplx, width);
    if (!rho)
        return (likeness){0};
    correlate_paths(link, width, rho);
    for (int lag = 0; lag < nfft; lag++)
        leak[lag] = (nfft - lag) * (oscillator_coherence(link, 0, lag) - 1) +
                    lag * (oscillator_coherence(link, 0, nfft - lag) - 1);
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
static double intercarrier_through_h(const imlab_link *link, fft *plan, arena *scratch) {
    const double scattered = fading_scattered_power(link), mean = fading_mean_power(link);
    const bool turns = radio_has_oscillator(&link->radio);
    const double aa = turns ? leaked_share(link, USED_SUBCARRIERS, 0, 0) : 0;
    const likeness rho = turns ? likeness_of_leaks(link, plan, scratch) : (likeness){0};
    if (mean == 0)
        return scattered * aa * rho.squared;
    const double shift = fading_direct_share(link) * link->propagation.doppler;
    const double bb = leaked_share(link, USED_SUBCARRIERS, 0, shift);
    const double apart = leaked_share(link, USED_SUBCARRIERS, 0, shift - link->radio.cfo) -
                         leaked_share(link, USED_SUBCARRIERS, 0, -link->radio.cfo); /* |b - a|^2 */
    const double left = bb + aa * rho.squared - (aa + bb - apart) * rho.along_mean;
    return fmax(0, scattered * aa * rho.squared + mean * (bb - fading_mean_missed(link) * left));
}

/* The mean squared correlation of two receive antennas. */
static double receive_coherence(const imlab_link *link) {
    double sum = 0;
    for (int apart = 1; apart < link->rx; apart++)
        sum += 2 * (link->rx - apart) * pow(link->propagation.corr_rx, 2 * apart) / link->rx /
               (link->rx - 1);
    return sum * fading_scattered_power(link) / fading_power(link);
}

/* As interference_between_symbols, for the part that comes through H. Sample i of the window errs
 * on the paths that are more than i samples late, and those have the share late[i] of H. */
static double intersymbol_through_h(const imlab_link *link, arena *scratch) {
    enum { LONGEST_LAG = 256 }; /* the band's kernel falls with its square */
    const int latest = MAX(0, (int)profile_span(&link->propagation.profile) - link->grid.cp);
    double power[MAX_PATHS], *late = TAKE(scratch, double, latest), sum = 0;
    fading_path_powers(link, power);
    for (int path = 0; !scratch->failed && path < link->propagation.profile.count; path++)
        for (int i = 0; i < MIN(latest, interference_late_samples(link, path)); i++)
            late[i] += power[path] / fading_power(link);
    for (int lag = 0; !scratch->failed && lag < MIN(latest, LONGEST_LAG); lag++) {
        double pairs = 0;
        for (int i = 0; i + lag < latest; i++)
            pairs += late[i] * late[i + lag];
        sum += (lag ? 2 : 1) * pairs * band_kernel(link, lag);
    }
    return sum * fading_power(link) / link->grid.nfft / link->grid.nfft;
}

/* Gains that are independent of H still lie along its columns as far as the receive antennas
 * correlate. */
double interference_through_h(const imlab_link *link, fft *plan, arena *scratch) {
    const double whole = interference_power(link);
    const double through =
        fmin(whole, modem_total_power(&link->modem) * (intercarrier_through_h(link, plan, scratch) +
                                                       2 * intersymbol_through_h(link, scratch)));
    return through + (whole - through) * receive_coherence(link);
}
