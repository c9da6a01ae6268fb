#include "receiver/tracking.h"

#include "channel/fading.h"
#include "channel/oscillator.h"
#include "estimate/estimator.h"
#include <stdlib.h>

/* How the mean turns of a carrier in two FFT windows correlate, if they are some symbols apart. */
static double window_coherence(const link_radio *radio, double shift, int symbols) {
    const link_grid *grid = radio->grid;
    if (!radio_has_oscillator(radio) && shift == 0)
        return 1;
    double sum = 0, apart = (double)symbols * grid_symbol_length(grid);
    for (int lag = 1 - grid->nfft; lag < grid->nfft; lag++)
        sum += (grid->nfft - abs(lag)) * oscillator_coherence(radio, shift, apart + lag);
    return sum / grid->nfft / grid->nfft;
}

/* Jakes fading correlates by J0. */
double tracking_correlation(const link_receiver *receiver, bool with_doppler, int symbols) {
    const link_propagation *propagation = receiver->propagation;
    return fading_scattered_power(propagation) *
               j0(with_doppler * propagation_doppler_radians(propagation) * symbols) *
               window_coherence(receiver->radio, 0, symbols) +
           fading_mean_power(propagation) *
               window_coherence(
                   receiver->radio,
                   with_doppler * fading_direct_share(propagation) * propagation->doppler, symbols);
}

/* The symbols from an antenna's opening training to a symbol of data, for each case of both. */
static int elapsed_in(const link_grid *grid, int number) {
    return grid_since_training(number % grid->training, grid->training + number / grid->training);
}

/* The estimate is (1 - late) h(0) + late h(distance). */
static double lateness(const link_grid *grid, int elapsed) {
    return grid->closing ? (double)elapsed / grid_training_distance(grid) : 0;
}

double tracking_weight(const link_grid *grid) {
    double sum = 0;
    for (int i = 0, cases = grid->training * grid->symbols; i < cases; i++) {
        double late = lateness(grid, elapsed_in(grid, i));
        sum += ((1 - late) * (1 - late) + late * late) / cases;
    }
    return sum;
}

tracking tracking_measure(const link_receiver *receiver, bool with_doppler) {
    const link_grid *grid = receiver->grid;
    const int distance = grid_training_distance(grid), cases = receiver->tx * grid->symbols;
    const double power = tracking_correlation(receiver, with_doppler, 0),
                 unit = estimator_fading_power(receiver);
    double lost[MAX_TX + MAX_SYMBOLS + 1] = {0}; /* by the lag */
    tracking sum = {0};
    for (int lag = 1; grid->closing && lag <= distance; lag++)
        lost[lag] = (power - tracking_correlation(receiver, with_doppler, lag)) / unit;
    for (int i = 0; grid->closing && i < cases; i++) {
        const int elapsed = elapsed_in(grid, i);
        const double late = lateness(grid, elapsed), early = 1 - late;
        const double drift = early * lost[elapsed] + late * lost[distance - elapsed];
        const double sag = 2 * early * late * lost[distance];
        sum.whole += fmax(0, 2 * drift - sag) / cases;
        sum.along_line += pow(sag - drift, 2) / fmax(power / unit - sag, NEGLIGIBLE_POWER) / cases;
    }
    return sum;
}
