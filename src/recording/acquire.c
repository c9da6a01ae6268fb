#include "recording/acquire.h"

/* Noise passes this about once in 400 tries, which then cost a decoding each. */
static const double least_match = 6;

/* Twice what two crystals should differ by. */
static const double most_clock = 2e-4;

/* The two halves give the offset but for an even number of tones. A spectrum that is shifted far
 * loses tones at its edge, so that is tried from several centres. */
static bool find_cfo(recording *r, expectation *e, double *match, imlab_error *error) {
    const int size = r->preamble.size, factor = r->baseband.factor, apart = size / 8 * 2;
    const int most = r->plan.is_trial ? factor * size / 2
                                      : MIN(factor * size / 2, MOST_OFFSET * (size / r->nfft) + 2);
    const int centres = (most + apart / 2 - 1) / apart;
    const double tone = 1 / (size * r->offsets.step), fraction = e->cfo;
    *match = 0;
    for (int centre = -centres * apart; centre <= centres * apart; centre += apart) {
        int shift = 0;
        r->offsets.cfo = fraction + centre * tone;
        if (!sounder_read_known(&r->sounder, &r->offsets, e->time, error))
            return false;
        const double found = sounder_find_shift(&r->sounder, MIN(most, apart / 2), &shift);
        if (found > *match) {
            *match = found;
            e->cfo = r->offsets.cfo + shift * tone;
        }
    }
    /* The sampled spectrum repeats. */
    r->offsets.cfo = e->cfo -= round(e->cfo);
    return true;
}

static bool strength_at(recording *r, const expectation *e, double time, double *strength,
                        imlab_error *error) {
    if (!sounder_read_known(&r->sounder, &r->offsets, time, error) ||
        !sounder_read_chips(&r->sounder, &r->offsets, error))
        return false;
    *strength = sounder_strength(&r->sounder, e->header);
    return true;
}

/* The margin is half of what one symbol loses in a window that is one range off. */
bool confirm_time(recording *r, expectation *e, imlab_error *error) {
    const preamble *p = &r->preamble;
    const double range = preamble_delay_range(p), margin = (range - p->prefix / 2.0) / p->size / 2;
    double best = 0, other = 0;
    if (!strength_at(r, e, e->time, &best, error))
        return false;
    for (int direction = -1; direction <= 1; direction += 2)
        for (int moves = 0; moves < 2 * p->tx; moves++) {
            const double time = e->time + direction * range * r->offsets.step;
            if (!strength_at(r, e, time, &other, error))
                return false;
            if (other <= (1 + margin) * best)
                break;
            best = other;
            e->time = time;
        }
    return true;
}

/* Before the header is known, the first symbol alone chooses among the nearest such times. */
static bool find_time(recording *r, expectation *e, imlab_error *error) {
    sounder *s = &r->sounder;
    if (!sounder_read_known(s, &r->offsets, e->time, error))
        return false;
    const double range = r->offsets.step * preamble_delay_range(&r->preamble);
    const double nearest = e->time + r->offsets.step * sounder_find_delays(s);
    double strongest = 0;
    for (int i = -1; i <= 1; i++) {
        if (!sounder_read_known(s, &r->offsets, nearest + i * range, error))
            return false;
        if (s->signal > strongest) {
            strongest = s->signal;
            e->time = s->when.start;
        }
    }
    return sounder_read_known(s, &r->offsets, e->time, error);
}

static bool try_clock(recording *r, peak at, expectation *e, imlab_error *error) {
    double match = 0;
    frame_header header;
    *e = (expectation){(double)at.position + r->offsets.step * r->preamble.prefix / 2, at.cfo};
    if (!find_cfo(r, e, &match, error))
        return false;
    if (match < least_match)
        return true;
    if (!find_time(r, e, error) || !sounder_read_chips(&r->sounder, &r->offsets, error))
        return false;
    if (sounder_find_header(&r->sounder, NULL, &header) != HEADER_DECODED)
        return true;
    e->header = header;
    return confirm_time(r, e, error);
}

/* With thousands of tones, a clock that is off turns the outer ones too far from the first symbol
 * to the second. So several are tried, from the true one outwards. */
bool acquire(recording *r, peak at, expectation *found, imlab_error *error) {
    if (r->is_surveyed || r->list.found)
        return try_clock(r, at, found, error);
    const double apart = 0.15 / r->preamble.pairs;
    COPY(r->offsets.dc, r->search.mean, r->baseband.channels);
    *found = (expectation){0};
    for (int i = 0; !found->header.version && i <= 2 * (int)round(most_clock / apart); i++) {
        const int turn = i % 2 ? -(i + 1) / 2 : i / 2;
        r->offsets.step = r->baseband.step * (1 + turn * apart);
        if (!try_clock(r, at, found, error))
            return false;
    }
    return true;
}
