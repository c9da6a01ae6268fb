#include "channel/motion.h"

#include "channel/oscillator.h"
#include <stdlib.h>

static cplx between_samples(const link_receiver *receiver, fading_part part, int lag) {
    const link_propagation *propagation = receiver->propagation;
    const double turns = propagation->doppler * lag / grid_sample_rate(receiver->grid);
    const cplx fading = part == DIRECT_PART ? phasor(fading_direct_share(propagation) * turns)
                                            : j0(2 * M_PI * turns);
    return fading * cexp(complex_of(-0.5 * oscillator_step_variance(receiver->radio) * abs(lag),
                                    oscillator_drift(receiver->radio) * lag));
}

cplx motion_between_symbols(const link_receiver *receiver, fading_part part, int symbols) {
    const int nfft = receiver->grid->nfft, apart = symbols * grid_symbol_length(receiver->grid);
    if (!receiver_sees_motion(receiver))
        return 1;
    cplx sum = 0;
    for (int lag = 1 - nfft; lag < nfft; lag++)
        sum += (nfft - abs(lag)) * between_samples(receiver, part, apart + lag);
    return sum / nfft / nfft;
}

cplx motion_since_start(const link_receiver *receiver, fading_part part, int symbol) {
    const link_grid *grid = receiver->grid;
    if (!receiver_sees_motion(receiver))
        return 1;
    cplx sum = 0;
    for (int i = 0; i < grid->nfft; i++)
        sum += between_samples(receiver, part, symbol * grid_symbol_length(grid) + grid->cp + i);
    return sum / grid->nfft;
}
