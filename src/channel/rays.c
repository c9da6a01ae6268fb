/* H(k) = sum over paths of a exp(-2 pi j f_k delay / nfft), for each draw and antenna pair.
 *
 * Both engines work from delays that all frames share. So these draws go on as responses, for which
 * the link finds taps if there are any. */
#include "channel/rays.h"

enum { MOST_VALUES = 1 << 26 };

/* Paths past the prefix count from this share of the set's power on. */
static const double least_late_power = 1e-6;

static void add_path(const imlab_link *link, cplx gain, double delay, cplx *response, int stride) {
    const cplx turn = phasor(-delay / link->grid.nfft);
    cplx value = gain * phasor(-delay * grid_frequency(&link->grid, 0) / link->grid.nfft);
    for (int k = 0; k < link->grid.nfft; k++, value *= turn)
        response[k * stride] += value;
}

/* In samples. `place` counts over [draw][r][t][path]. */
static double delay_at(const imlab_link *link, int place) {
    const channel_draws *d = &link->propagation.draws;
    int at = d->has_delays_by_pair ? place : place / draws_size(d) * d->length + place % d->length;
    return creal(d->delays[at]) * (d->delays_are_in_ns ? 1e-9 * grid_sample_rate(&link->grid) : 1);
}

static bool sum_paths(imlab_link *link, cplx *responses, imlab_error *error) {
    channel_draws *d = &link->propagation.draws;
    const int pairs = d->rx * d->tx, count = d->count * draws_size(d);
    double late = 0, all = 0;
    for (int i = 0; i < count; i++) {
        const int draw = i / draws_size(d), pair = i / d->length % pairs;
        const double delay = delay_at(link, i);
        if (d->values[i] == 0) /* which is how ray tracers fill up a draw that has fewer paths */
            continue;
        if (!(delay >= 0 && delay < link->grid.nfft))
            return FAIL(error,
                        "path %d of draw %d has a delay of %g samples; use 0 to under nfft = %d",
                        i % d->length + 1, draw + 1, delay, link->grid.nfft);
        add_path(link, d->values[i], delay, responses + draw * link->grid.nfft * pairs + pair,
                 pairs);
        all += energy(d->values[i]);
        late += delay > link->grid.cp + 1e-9 ? energy(d->values[i]) : 0;
    }
    d->has_late_paths = late > least_late_power * all;
    return true;
}

bool rays_to_responses(imlab_link *link, imlab_error *error) {
    channel_draws *d = &link->propagation.draws;
    const double size = (double)d->count * link->grid.nfft * d->rx * d->tx;
    if (size > MOST_VALUES)
        return FAIL(error,
                    "the channel's %d draws have %.3g values of H on nfft = %d, and the limit is "
                    "%d; use fewer draws",
                    d->count, size, link->grid.nfft, MOST_VALUES);
    cplx *responses = d->values ? TAKE(&link->memory, cplx, (int)size) : NULL;
    if (!arena_check(&link->memory, error) || (responses && !sum_paths(link, responses, error)))
        return false;
    d->values = responses;
    d->powers = NULL;
    d->length = link->grid.nfft;
    d->of_responses = true;
    return true;
}
