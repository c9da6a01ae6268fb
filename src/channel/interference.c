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
    return pow(band_sum(link, (double)lag / link->nfft), 2) / link->used;
}

/* The part that stays on its own subcarrier is in H. For a full band the rest comes to
 * (pi doppler / spacing)^2 / 6 on a slow channel, and to 1 - sinc^2(cfo / spacing) for an offset.
 */
double interference_of_motion(const imlab_link *link, band_extent band) {
    double radians = 2 * M_PI * link->doppler / link_sample_rate(link), sum = 0;
    double shift = fading_direct_share(link) * link->doppler;
    for (int lag = 1; link_moves(link) && lag < link->nfft; lag++) {
        double lost = fading_scattered_power(link) *
                          (1 - j0(radians * lag) * oscillator_coherence(link, 0, lag)) +
                      fading_mean_power(link) * (1 - oscillator_coherence(link, shift, lag));
        sum += 2.0 * (link->nfft - lag) * lost *
               (1 - (band == USED_SUBCARRIERS ? band_kernel(link, lag) : 0));
    }
    return fmax(0, sum / link->nfft / link->nfft);
}

/* For a full band, each path gives its late samples over NF. */
double interference_of_echoes(const imlab_link *link) {
    double power[MAX_PATHS], sum = 0;
    int latest = (int)profile_span(&link->profile) - link->cp;
    fading_path_powers(link, power);
    for (int lag = 0; lag < latest; lag++) {
        double pairs = 0;
        for (int path = 0; path < link->profile.count; path++)
            pairs += power[path] * MAX(0, interference_late_samples(link, path) - lag);
        sum += (lag ? 2 : 1) * pairs * band_kernel(link, lag);
    }
    return sum / link->nfft / link->nfft;
}

double interference_power(const imlab_link *link) {
    return link_total_power(link) *
           (interference_of_motion(link, USED_SUBCARRIERS) + 2 * interference_of_echoes(link));
}
