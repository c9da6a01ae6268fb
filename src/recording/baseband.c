#include "recording/baseband.h"

#include "recording/mixer.h"

enum { SAMPLES_AT_A_TIME = 4096, LARGEST_TERM = 1 << 15, MOST_VALUES = 1 << 27 };

/* The demodulator takes up so much of a difference in rate. */
static const double near_enough = 0.005;

/* The last convergent of the ratio's continued fraction whose terms are small. A resampler that
 * starts at any multiple of them gives the same samples. */
static void approximate(double ratio, int *up, int *down) {
    double above[2] = {0, 1}, below[2] = {1, 0}, rest = ratio;
    while (rest < 1e12) {
        const double whole = floor(rest);
        const double next[] = {whole * above[1] + above[0], whole * below[1] + below[0]};
        if (above[1] * below[1] > 0 && fmax(next[0], next[1]) > LARGEST_TERM)
            break;
        above[0] = above[1], above[1] = next[0];
        below[0] = below[1], below[1] = next[1];
        rest = 1 / (rest - whole);
    }
    *up = (int)above[1];
    *down = (int)below[1];
}

/* A resampler would cut the edges of a full band, so it leaves room for that and any offset. */
static void choose_rate(baseband *b, const link_grid *grid) {
    const double ratio = b->tuning.ratio;
    const int roomy = MAX(2, (int)ceil((grid->used + 2.0 * MOST_OFFSET) / (0.9 * grid->nfft)));
    b->factor = (int)round(ratio);
    b->up = b->down = 1;
    if (b->factor < 1 || b->factor > roomy || fabs(ratio / b->factor - 1) > near_enough) {
        b->factor = roomy;
        approximate(roomy / ratio, &b->up, &b->down);
    }
    b->step = ratio * b->up / b->down;
    b->length = (double)b->file->length * b->up / b->down;
}

bool baseband_open(baseband *b, const sample_file *file, tuning how, const link_grid *grid,
                   int longest, arena *memory, imlab_error *error) {
    *b = (baseband){.file = file, .tuning = how, .channels = file->format.channels};
    choose_rate(b, grid);
    const double capacity = 3.0 * b->factor * longest + 4 * SAMPLES_AT_A_TIME;
    if (capacity * b->channels > MOST_VALUES)
        return FAIL(error,
                    "this link's preamble is too long for %d channels; use a shorter cp, or "
                    "fewer subcarriers",
                    b->channels);
    b->capacity = (int)capacity;
    b->input = TAKE(memory, cplx, SAMPLES_AT_A_TIME * b->channels);
    b->buffer = TAKE(memory, cplx, b->capacity * b->channels);
    return arena_check(memory, error) && samples_inspect(file, &b->levels, error);
}

void baseband_close(baseband *b) {
    resampler_close(&b->resampler);
}

/* The resampler works in single precision, so its input gets the peak 1. Off the carrier, the
 * file's own DC would become a tone. */
static bool read_file(const baseband *b, int64_t first, int count, cplx *out, imlab_error *error) {
    if (!samples_read(b->file, first, count, out, error))
        return false;
    const bool mixes = b->tuning.carrier != 0;
    for (int64_t i = MAX(0, -first); mixes && i < MIN(count, b->file->length - first); i++)
        for (int channel = 0; channel < b->channels; channel++)
            out[i * b->channels + channel] -= b->levels.mean[channel];
    if (mixes || b->up != b->down)
        mix(out, count, b->channels,
            carrier_at(-b->tuning.carrier, first) / (b->levels.peak > 0 ? b->levels.peak : 1),
            -b->tuning.carrier);
    for (int i = 0; b->tuning.is_swapped && i < count * b->channels; i++)
        out[i] = conj(out[i]);
    return true;
}

static double reach(const baseband *b) {
    return RESAMPLER_REACH * fmax(1, (double)b->up / b->down);
}

static bool restart(baseband *b, int64_t first, imlab_error *error) {
    const int64_t periods = (int64_t)floor(((double)first - reach(b)) / b->up);
    b->first = periods * b->up;
    b->next_input = periods * b->down;
    b->count = 0;
    return resampler_start(&b->resampler, b->down, b->up, b->channels, error);
}

/* A full buffer keeps its later half, for a step back. */
static bool resample_more(baseband *b, imlab_error *error) {
    if (b->count == b->capacity) {
        const int kept = b->capacity / 2;
        COPY(b->buffer, b->buffer + (b->count - kept) * b->channels, kept * b->channels);
        b->first += b->count - kept;
        b->count = kept;
    }
    cplx *end = b->buffer + b->count * b->channels;
    const int room = MIN(SAMPLES_AT_A_TIME, b->capacity - b->count);
    int got = resampler_run(&b->resampler, b->input, 0, end, room, error);
    if (got == 0) {
        const int count = (int)MIN(SAMPLES_AT_A_TIME, 1 + (int64_t)room * b->down / b->up);
        if (!read_file(b, b->next_input, count, b->input, error))
            return false;
        b->next_input += count;
        got = resampler_run(&b->resampler, b->input, count, end, room, error);
    }
    b->count += MAX(0, got);
    return got >= 0;
}

static bool fill(baseband *b, int64_t first, int count, imlab_error *error) {
    if (b->up == b->down) {
        b->first = first;
        b->count = MAX(count, SAMPLES_AT_A_TIME / 2);
        return read_file(b, first, b->count, b->buffer, error);
    }
    const bool is_far = (double)(first - b->first - b->count) > 8 * (LARGEST_TERM + reach(b));
    if ((!b->resampler.soxr || first < b->first || is_far) && !restart(b, first, error))
        return false;
    while (b->first + b->count < first + count)
        if (!resample_more(b, error))
            return false;
    return true;
}

const cplx *baseband_stretch(baseband *b, int64_t first, int count, imlab_error *error) {
    const bool is_here = first >= b->first && first + count <= b->first + b->count;
    if (!is_here && !fill(b, first, count, error)) {
        resampler_close(&b->resampler);
        b->count = 0;
        return NULL;
    }
    return b->buffer + (first - b->first) * b->channels;
}
