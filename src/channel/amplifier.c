#include "channel/amplifier.h"

#include "base/fft.h"
#include "base/random.h"
#include "channel/covariance.h"
#include "scheme/scheme.h"

enum { ORDERS = 96, STEPS = 600 };

double amplifier_rating(const link_radio *radio, int t) {
    const link_modem *modem = radio->modem;
    double strongest = 0;
    for (int other = 0; other < modem->tx; other++)
        strongest = fmax(strongest, modem->antenna_power[other]);
    const double own = grid_data_share(radio->grid) * modem->antenna_power[t] +
                       grid_pilot_share(radio->grid, t) * modem_total_power(modem);
    return own > 0 ? own : strongest;
}

/* The training's peak power over its mean, at the amplifier's rate. */
static double training_crest(const link_grid *grid, fft *fine) {
    const int size = AMPLIFIER_OVERSAMPLING * grid->nfft;
    cplx *samples = fft_buffer(fine);
    double peak = 0;
    ZERO(samples, size);
    for (int k = 0; k < grid->used; k++)
        samples[grid_used_subcarrier(grid, k)] = grid_training_chirp(grid, k);
    fft_backward(fine);
    for (int i = 0; i < size; i++)
        peak = fmax(peak, energy(samples[i]));
    return peak / grid->used;
}

bool amplifier_fit_pilots(link_radio *radio, imlab_error *error) {
    double headroom = INFINITY;
    if (radio->has_amplifier && radio->grid->training) {
        fft *fine = fft_open(AMPLIFIER_OVERSAMPLING * radio->grid->nfft, error);
        if (!fine)
            return false;
        headroom = pow(amplifier_limit(radio) / amplifier_gain(radio), 2) /
                   training_crest(radio->grid, fine);
        fft_close(fine);
    }
    for (int t = 0; t < radio->modem->tx; t++)
        radio->pilot_energy[t] =
            fmin(modem_total_power(radio->modem), headroom * amplifier_rating(radio, t));
    return true;
}

double amplifier_gain(const link_radio *radio) {
    if (!radio->has_amplifier)
        return 1;
    if (radio->measured.gain > 0)
        return radio->measured.gain;
    double limit = amplifier_limit(radio);
    return -expm1(-limit * limit) + sqrt(M_PI) / 2 * limit * erfc(limit);
}

double amplifier_power(const link_radio *radio) {
    if (!radio->has_amplifier)
        return 1;
    if (radio->measured.gain > 0)
        return radio->measured.power;
    return -expm1(-pow(amplifier_limit(radio), 2)) / pow(amplifier_gain(radio), 2);
}

/* The distortion is a sum of uncorrelated products of order 2n + 1. Product n has the amplitude
 * E[|s| e(|s|) L_n(|s|^2)] / sqrt(n + 1), where e(r) is what is clipped off r, and L_n is the
 * Laguerre polynomial with alpha = 1. This takes that mean by the midpoint rule. */
static void weigh_products(double limit, double amplitude[ORDERS]) {
    const double step = 6.0 / STEPS;
    for (int i = 0; i < STEPS; i++) {
        double excess = (i + 0.5) * step, r = limit + excess, u = r * r;
        double weight = r * excess * 2 * r * exp(-u) * step, before = 0, laguerre = 1;
        for (int n = 0; n < ORDERS; n++) {
            amplitude[n] += weight * laguerre / sqrt(n + 1);
            double next = ((2 * n + 2 - u) * laguerre - (n + 1) * before) / (n + 1);
            before = laguerre;
            laguerre = next;
        }
    }
}

/* If the input correlates by rho(lag), product n does by rho^(2n + 1). So its share in the used
 * band is used / size times the sum of rho^(2n + 2) over all lags. */
double amplifier_distortion(const link_radio *radio) {
    const link_grid *grid = radio->grid;
    if (!radio->has_amplifier || radio->measured.gain > 0)
        return radio->measured.distortion;
    double amplitude[ORDERS] = {0}, sum = 0;
    int size = AMPLIFIER_OVERSAMPLING * grid->nfft;
    weigh_products(amplifier_limit(radio), amplitude);
    for (int lag = 0; lag < size; lag++) {
        double square = pow(band_sum(grid, (double)lag / size) / grid->used, 2), power = square;
        for (int n = 1; n < ORDERS && power > 1e-20; n++)
            sum += amplitude[n] * amplitude[n] * (power *= square);
    }
    return sum * grid->used / size / pow(amplifier_gain(radio), 2);
}

/* Means that repeat from subblock to subblock add up to peaks. Chance leaves 1 / WORDS of the
 * energy. */
bool amplifier_gets_gaussian_samples(const link_radio *radio) {
    const link_modem *modem = radio->modem;
    const link_grid *grid = radio->grid;
    enum { WORDS = 1024, FEWEST_SUBCARRIERS = 48 };
    if (radio->measured.gain > 0)
        return true;
    cplx x[MAX_TX * MAX_N], mean[MAX_TX * MAX_N] = {0};
    double in_mean = 0;
    for (int word = 0; word < WORDS; word++) {
        uint8_t bits[MAX_BLOCK_BITS];
        random_bits((frame_id){0, 1}, DRAW_THEORY, word, bits, modem->block_bits);
        modem->scheme->map(modem, bits, x);
        for (int i = 0; i < modem->tx * grid->n; i++)
            mean[i] += x[i] / WORDS;
    }
    for (int i = 0; i < modem->tx * grid->n; i++)
        in_mean += energy(mean[i]) / grid->n;
    return grid->used >= FEWEST_SUBCARRIERS && in_mean < 0.02 * modem_total_power(modem);
}
