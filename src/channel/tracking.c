#include "channel/tracking.h"

#include "channel/estimator.h"
#include "channel/fading.h"
#include "channel/oscillator.h"
#include <stdlib.h>

/* How the mean turns of a carrier in two FFT windows correlate, if they are some symbols apart. */
static double window_coherence(const imlab_link *link, double shift, int symbols) {
    if (!radio_has_oscillator(&link->radio) && shift == 0)
        return 1;
    double sum = 0, apart = (double)symbols * grid_symbol_length(&link->grid);
    for (int lag = 1 - link->grid.nfft; lag < link->grid.nfft; lag++)
        sum += (link->grid.nfft - abs(lag)) * oscillator_coherence(link, shift, apart + lag);
    return sum / link->grid.nfft / link->grid.nfft;
}

/* Jakes fading correlates by J0. */
double tracking_correlation(const imlab_link *link, bool with_doppler, int symbols) {
    return fading_scattered_power(link) *
               j0(with_doppler * propagation_doppler_radians(&link->propagation) * symbols) *
               window_coherence(link, 0, symbols) +
           fading_mean_power(link) * window_coherence(link,
                                                      with_doppler * fading_direct_share(link) *
                                                          link->propagation.doppler,
                                                      symbols);
}

/* The symbols from an antenna's opening training to a symbol of data, for each case of both. */
static int elapsed_in(const imlab_link *link, int number) {
    return link->grid.training + number / link->tx - number % link->tx;
}

/* The estimate is (1 - late) h(0) + late h(distance). */
static double lateness(const imlab_link *link, int elapsed) {
    return link->grid.closing ? (double)elapsed / estimator_training_distance(link) : 0;
}

double tracking_weight(const imlab_link *link) {
    double sum = 0;
    for (int i = 0, cases = link->tx * link->grid.symbols; i < cases; i++) {
        double late = lateness(link, elapsed_in(link, i));
        sum += ((1 - late) * (1 - late) + late * late) / cases;
    }
    return sum;
}

tracking tracking_measure(const imlab_link *link, bool with_doppler) {
    const int distance = estimator_training_distance(link), cases = link->tx * link->grid.symbols;
    const double power = tracking_correlation(link, with_doppler, 0),
                 unit = estimator_fading_power(link);
    double lost[MAX_TX + MAX_SYMBOLS + 1] = {0}; /* by the lag */
    tracking sum = {0};
    for (int lag = 1; link->grid.closing && lag <= distance; lag++)
        lost[lag] = (power - tracking_correlation(link, with_doppler, lag)) / unit;
    for (int i = 0; link->grid.closing && i < cases; i++) {
        const int elapsed = elapsed_in(link, i);
        const double late = lateness(link, elapsed), early = 1 - late;
        const double drift = early * lost[elapsed] + late * lost[distance - elapsed];
        const double sag = 2 * early * late * lost[distance];
        sum.whole += fmax(0, 2 * drift - sag) / cases;
        sum.along_line += pow(sag - drift, 2) / fmax(power / unit - sag, NEGLIGIBLE_POWER) / cases;
    }
    return sum;
}
