#include "recording/search.h"

/* In white noise, L times the metric is exponential with the mean 1. */
static const double threshold = 12;

search search_prepare(baseband *b, const preamble *p, arena *memory) {
    const int half = (int)round(b->step * p->size / 2), count = 4 * half;
    return (search){b, half, count, TAKE(memory, double, count), TAKE(memory, cplx, count)};
}

/* Adds one channel's sums, with the energy in the place of the metric. */
static void slide(search *s, const cplx *y, int channel) {
    const int stride = s->baseband->channels, lag = s->half * stride;
    cplx mean = 0, correlation = 0;
    double both = 0;
    for (int i = 0; i < s->count + 2 * s->half; i++)
        mean += y[i * stride];
    s->mean[channel] = mean /= s->count + 2 * s->half;
    for (int i = 0; i < lag; i += stride) {
        correlation += conj(y[i] - mean) * (y[i + lag] - mean);
        both += energy(y[i] - mean) + energy(y[i + lag] - mean);
    }
    for (int d = 0; d < s->count; d++, y += stride) {
        const cplx leaving = y[0] - mean, middle = y[lag] - mean, coming = y[2 * lag] - mean;
        s->correlation[d] += correlation;
        s->metric[d] += both;
        correlation += conj(middle) * coming - conj(leaving) * middle;
        both += energy(coming) - energy(leaving);
    }
}

bool search_look(search *s, int64_t first, imlab_error *error) {
    const cplx *y = baseband_stretch(s->baseband, first, s->count + 2 * s->half, error);
    if (!y)
        return false;
    ZERO(s->metric, s->count);
    ZERO(s->correlation, s->count);
    for (int channel = 0; channel < s->baseband->channels; channel++)
        slide(s, y + channel, channel);
    double loudest = 0;
    for (int d = 0; d < s->count; d++)
        loudest = MAX(loudest, s->metric[d]);
    /* In a silence, the running sums are what rounding has left. */
    for (int d = 0; d < s->count; d++)
        s->metric[d] = s->metric[d] > 1e-3 * loudest
                           ? 4 * energy(s->correlation[d]) / (s->metric[d] * s->metric[d])
                           : 0;
    return true;
}

bool search_peak(search *s, int64_t first, peak *found, imlab_error *error) {
    if (!search_look(s, first, error))
        return false;
    const double least = threshold / s->half / s->baseband->channels;
    int best = 0;
    while (best < s->count && !(s->metric[best] > least))
        best++;
    for (int d = best; d < MIN(s->count, best + s->half); d++)
        best = s->metric[d] > s->metric[best] ? d : best;
    if (best + s->half > s->count) /* it may rise further, so the next look starts just before it */
        *found = (peak){false, first + (best == s->count ? best : best - s->half / 2)};
    else
        *found = (peak){true, first + best, carg(s->correlation[best]) / (2 * M_PI * s->half)};
    return true;
}
