/* H(k) = sum over paths of a exp(-2 pi j f_k delay / nfft), for each draw and antenna pair.
 *
 * Both engines work from delays that all frames share. So these draws go on as responses, for which
 * the link finds taps if there are any. */
#include "channel/rays.h"

enum { MOST_VALUES = 1 << 26 };

/* Paths past the prefix count from this share of the set's power on. */
static const double least_late_power = 1e-6;

static void add_path(const link_grid *grid, cplx gain, double delay, cplx *response, int stride) {
    const cplx turn = phasor(-delay / grid->nfft);
    cplx value = gain * phasor(-delay * grid_frequency(grid, 0) / grid->nfft);
    for (int k = 0; k < grid->nfft; k++, value *= turn)
        response[k * stride] += value;
}

/* In samples. `place` counts over [draw][r][t][path]. */
static double delay_at(const link_propagation *propagation, int place) {
    const channel_draws *d = &propagation->draws;
    int at = d->has_delays_by_pair ? place : place / draws_size(d) * d->length + place % d->length;
    return creal(d->delays[at]) *
           (d->delays_are_in_ns ? 1e-9 * grid_sample_rate(propagation->grid) : 1);
}

static bool sum_paths(link_propagation *propagation, cplx *responses, imlab_error *error) {
    const link_grid *grid = propagation->grid;
    channel_draws *d = &propagation->draws;
    const int pairs = d->rx * d->tx, count = d->count * draws_size(d);
    double late = 0, all = 0;
    for (int i = 0; i < count; i++) {
        const int draw = i / draws_size(d), pair = i / d->length % pairs;
        const double delay = delay_at(propagation, i);
        if (d->values[i] == 0) /* which is how ray tracers fill up a draw that has fewer paths */
            continue;
        if (!(delay >= 0 && delay < grid->nfft))
            return FAIL(error,
                        "path %d of draw %d has a delay of %g samples; use 0 to under nfft = %d",
                        i % d->length + 1, draw + 1, delay, grid->nfft);
        add_path(grid, d->values[i], delay, responses + draw * grid->nfft * pairs + pair, pairs);
        all += energy(d->values[i]);
        late += delay > grid->cp + 1e-9 ? energy(d->values[i]) : 0;
    }
    d->has_late_paths = late > least_late_power * all;
    return true;
}

bool rays_to_responses(link_propagation *propagation, imlab_error *error) {
    const link_grid *grid = propagation->grid;
    channel_draws *d = &propagation->draws;
    const double size = (double)d->count * grid->nfft * d->rx * d->tx;
    if (size > MOST_VALUES)
        return FAIL(error,
                    "the channel's %d draws have %.3g values of H on nfft = %d, and the limit is "
                    "%d; use fewer draws",
                    d->count, size, grid->nfft, MOST_VALUES);
    cplx *responses = d->values ? TAKE(propagation->memory, cplx, (int)size) : NULL;
    if (!arena_check(propagation->memory, error) ||
        (responses && !sum_paths(propagation, responses, error)))
        return false;
    d->values = responses;
    d->powers = NULL;
    d->length = grid->nfft;
    d->of_responses = true;
    return true;
}
