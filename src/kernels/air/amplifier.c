#include "kernels/air/amplifier.h"

#include "channel/amplifier.h"

bool amplifier_lanes_open(amplifier_lanes *c, const link_radio *radio, arena *memory,
                          imlab_error *error) {
    const link_grid *grid = radio->grid;
    int size = AMPLIFIER_OVERSAMPLING * grid->nfft;
    *c = (amplifier_lanes){.radio = radio, .gain = (float)(1 / amplifier_gain(radio) / size)};
    for (int t = 0; t < radio->modem->tx; t++)
        c->level[t] =
            (float)(amplifier_limit(radio) * sqrt(amplifier_rating(radio, t) * grid->used));
    return transform_open(&c->fine, size, memory, error);
}

void amplifier_lanes_run(const amplifier_lanes *c, const symbol_layout *layout, const vc *pilots,
                         vc *x) {
    const transform *fine = &c->fine;
    const int tx = c->radio->modem->tx, rows = symbol_rows(c->radio->grid);
    for (int t = 0; t < tx; t++) {
        for (int row = 0; row < fine->rows; row++)
            transform_put(fine, row,
                          row < rows ? choose_c(carries_data(layout, row), x[row * tx + t],
                                                pilots ? pilots[row * tx + t] : (vc){0})
                                     : (vc){0});
        single_fft_run(fine->plan, TO_TIME);
        for (int row = 0; row < fine->rows; row++) {
            vc sample = transform_get(fine, row);
            transform_put(
                fine, row,
                scale(sample, smaller(c->level[t] / root(squared(sample)), splat(1)) * c->gain));
        }
        single_fft_run(fine->plan, TO_FREQUENCY);
        for (int row = 0; row < rows; row++)
            x[row * tx + t] = transform_get(fine, row);
    }
}
