#include "theory/spectrum.h"

#include "base/bits.h"
#include "scheme/parts/subblock.h"
#include <stdlib.h>

/* Distances looked at in one pass, and kept in one spectrum: a few seconds, and some 100 MB. */
static const double largest_work = 0x1p30, largest_storage = 0x1p23;

void spectrum_free(spectrum *s) {
    arena_free(&s->memory);
}

static int *slot_for(const spectrum *s, const int64_t *distance) {
    uint64_t hash = 0;
    for (int n = 0; n < s->n; n++)
        hash = ((hash ^ hash >> 29) + (uint64_t)distance[n]) * UINT64_C(0x9e3779b97f4a7c15);
    int mask = 2 * s->capacity - 1, at = (int)(hash >> 36) & mask;
    while (s->slots[at] && memcmp(s->distance + (s->slots[at] - 1) * s->n, distance,
                                  (size_t)s->n * sizeof *distance) != 0)
        at = (at + 1) & mask;
    return &s->slots[at];
}

static void record(spectrum *s, const int64_t *distance, double pairs, double bit_errors) {
    int *slot = slot_for(s, distance);
    if (!*slot) {
        COPY(s->distance + s->count * s->n, distance, s->n);
        *slot = ++s->count;
    }
    s->pairs[*slot - 1] += pairs;
    s->bit_errors[*slot - 1] += bit_errors;
}

static bool refuse_size(double size, double limit, imlab_error *error) {
    return FAIL(error,
                "this link's distance spectrum needs %.2g terms, and the limit is %.2g; use a "
                "smaller constellation, subblock or codebook, or for ofdm-im \"mmse-semi\"",
                fmin(size, 1e308), limit);
}

static bool grow(spectrum *s, imlab_error *error) {
    spectrum bigger = {.n = s->n, .capacity = MAX(256, 2 * s->capacity)};
    if (bigger.capacity * s->n > largest_storage)
        return refuse_size(bigger.capacity * s->n, largest_storage, error);
    bigger.distance = TAKE(&bigger.memory, int64_t, bigger.capacity * s->n);
    bigger.pairs = TAKE(&bigger.memory, double, bigger.capacity);
    bigger.bit_errors = TAKE(&bigger.memory, double, bigger.capacity);
    bigger.slots = TAKE(&bigger.memory, int, 2 * bigger.capacity);
    bool ok = arena_check(&bigger.memory, error);
    for (int i = 0; ok && i < s->count; i++)
        record(&bigger, s->distance + i * s->n, s->pairs[i], s->bit_errors[i]);
    spectrum_free(s);
    *s = bigger;
    return ok;
}

static bool add(spectrum *s, const int64_t *distance, double pairs, double bit_errors,
                imlab_error *error) {
    if (s->count == s->capacity && !grow(s, error))
        return false;
    record(s, distance, pairs, bit_errors);
    return true;
}

static void make_word(const link_modem *modem, int word, cplx *x) {
    uint8_t bits[32];
    bits_write(bits, modem->p, (uint64_t)word);
    if (scheme_is(modem, SCHEME_TRELLIS))
        scheme_word(modem, (uint64_t)word, x);
    else
        subblock_map(modem, bits, x);
}

/* The squared distance on each subcarrier, over the word's antennas. */
static void measure_pair(const link_modem *modem, const cplx *a, const cplx *b, int size,
                         int64_t *distance) {
    for (int n = 0; n < modem->n; n++) {
        double sum = 0;
        for (int i = n; i < size; i += modem->n)
            sum += energy(a[i] - b[i]);
        distance[n] = (int64_t)(sum / SPECTRUM_UNIT + 0.5);
    }
}

static bool enumerate_stream(spectrum *s, const link_modem *modem, cancel_flag cancel,
                             imlab_error *error) {
    int size = modem_word_size(modem);
    double work = pow(4, modem->p) * size;
    if (work > largest_work)
        return refuse_size(work, largest_work, error);
    arena memory = {0};
    int words = 1 << modem->p;
    cplx *x = TAKE(&memory, cplx, words * size);
    bool ok = arena_check(&memory, error);
    for (int a = 0; ok && a < words; a++) {
        make_word(modem, a, x + a * size);
        for (int b = 0; ok && b <= a; b++) {
            int64_t distance[MAX_N] = {0};
            measure_pair(modem, x + a * size, x + b * size, size, distance);
            double pairs = (a == b ? 1.0 : 2.0) / words;
            ok = add(s, distance, pairs, pairs * __builtin_popcount((unsigned)(a ^ b)), error);
        }
        ok = ok && (!cancelled(cancel) || FAIL_CANCELLED(error));
    }
    arena_free(&memory);
    return ok;
}

static void sort_distances(int64_t *distance, int count) {
    for (int i = 1; i < count; i++)
        for (int at = i; at > 0 && distance[at] < distance[at - 1]; at--) {
            int64_t swapped = distance[at];
            distance[at] = distance[at - 1];
            distance[at - 1] = swapped;
        }
}

/* One more antenna: distances add on each subcarrier, pairs multiply, bit errors add. */
static bool convolve(spectrum *s, const spectrum *antenna, bool sorted, cancel_flag cancel,
                     imlab_error *error) {
    double work = (double)s->count * antenna->count * s->n;
    spectrum sum = {.n = s->n};
    bool ok = work <= largest_work || refuse_size(work, largest_work, error);
    for (int i = 0; ok && i < s->count; i++) {
        for (int j = 0; ok && j < antenna->count; j++) {
            int64_t distance[MAX_N] = {0};
            for (int n = 0; n < s->n; n++)
                distance[n] = s->distance[i * s->n + n] + antenna->distance[j * s->n + n];
            if (sorted)
                sort_distances(distance, s->n);
            ok = add(&sum, distance, s->pairs[i] * antenna->pairs[j],
                     s->bit_errors[i] * antenna->pairs[j] + s->pairs[i] * antenna->bit_errors[j],
                     error);
        }
        ok = ok && (!cancelled(cancel) || FAIL_CANCELLED(error));
    }
    spectrum_free(s);
    *s = sum;
    return ok;
}

bool spectrum_build(spectrum *s, const link_modem *modem, int streams, distance_order order,
                    cancel_flag cancel, imlab_error *error) {
    static const int64_t nothing[MAX_N];
    spectrum antenna = {.n = modem->n};
    *s = (spectrum){.n = modem->n};
    if (!scheme_is(modem, SCHEME_PATTERNS | SCHEME_TRELLIS))
        return FAIL(error, "scheme \"%s\" does not list its words, so it has no distance spectrum",
                    scheme_name(modem));
    bool ok = enumerate_stream(&antenna, modem, cancel, error) && add(s, nothing, 1, 0, error);
    for (int t = 1; ok && t <= streams; t++)
        ok = convolve(s, &antenna, t == streams && order == DISTANCES_SORTED, cancel, error);
    spectrum_free(&antenna);
    return ok;
}
