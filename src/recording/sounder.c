#include "recording/sounder.h"

#include "base/linalg.h"

/* Noise alone matches a given header by so many standard deviations once in 1e7 times. */
static const double least_match = 4;

bool sounder_open(sounder *s, const preamble *p, baseband *b, arena *memory, imlab_error *error) {
    *s = (sounder){p, b, b->channels, .delays = 4};
    while (s->delays < 4 * p->each)
        s->delays *= 2;
    s->cycle = TAKE(memory, cplx, s->delays);
    s->spectrum = TAKE(memory, cplx, s->rx * p->size);
    s->response = TAKE(memory, cplx, s->rx * p->pairs);
    s->impulse = TAKE(memory, cplx, s->rx * p->tx * s->delays);
    s->profile = TAKE(memory, double, s->delays);
    s->chips = TAKE(memory, cplx, 2 * p->pairs);
    if (!demodulator_open(&s->demodulator, p->size, b->factor, memory, error))
        return false;
    for (int i = 0; i < s->delays; i++)
        s->cycle[i] = phasor((double)i / s->delays);
    s->to_delays = fft_open(s->delays, error);
    return s->to_delays != NULL;
}

void sounder_close(sounder *s) {
    demodulator_close(&s->demodulator);
    fft_close(s->to_delays);
    s->to_delays = NULL;
}

bool sounder_read_known(sounder *s, const offsets *off, double start, imlab_error *error) {
    const preamble *p = s->preamble;
    s->when = (symbol_timing){start, p->prefix / 2.0, start};
    if (!demodulate(&s->demodulator, s->baseband, off, s->when, s->spectrum, p->size, error))
        return false;
    const double unit = 1 / p->amplitude, share = unit * unit / (s->rx * p->pairs);
    double even = 0, odd = 0;
    for (int r = 0; r < s->rx; r++)
        for (int pair = 0; pair < p->pairs; pair++) {
            const cplx *tones = s->spectrum + r * p->size + preamble_tone(p, pair);
            s->response[r * p->pairs + pair] = unit * tones[0] * conj(p->known[pair]);
            even += energy(tones[0]);
            odd += energy(tones[1]);
        }
    s->noise = share * fmax(odd, 1e-14 * even);
    s->signal = share * fmax(even - odd, 1e-3 * odd);
    return true;
}

/* H cancels in the product of an antenna's neighbouring tones, but for the turn of its delay. */
double sounder_find_shift(sounder *s, int most, int *shift) {
    const preamble *p = s->preamble;
    const int half = p->size / 2, count = p->pairs - p->tx, first = preamble_tone(p, 0);
    cplx *expected = s->chips, *products = fft_buffer(s->demodulator.plain);
    ZERO(products, half);
    for (int r = 0; r < s->rx; r++)
        for (int i = 0; i < half; i++) {
            const cplx *tones = s->spectrum + r * p->size + first % 2;
            products[i] += tones[(2 * (i + p->tx)) % p->size] * conj(tones[2 * i]);
        }
    for (int pair = 0; pair < count; pair++)
        expected[pair] = p->known[pair + p->tx] * conj(p->known[pair]);
    double best = 0;
    *shift = 0;
    for (int tried = -(most / 2); tried <= most / 2; tried++) {
        const int from = ((first / 2 + tried) % half + half) % half, run = MIN(count, half - from);
        const cplx sum = linalg_overlap(products + from, expected, run) +
                         linalg_overlap(products, expected + run, count - run);
        const double all =
            linalg_energy(products + from, run) + linalg_energy(products, count - run);
        if (energy(sum) > best * all) {
            best = energy(sum) / all;
            *shift = 2 * tried;
        }
    }
    return best;
}

/* The squared profile weighs the paths, so that the noise between them counts for little. */
double sounder_find_delays(sounder *s) {
    const preamble *p = s->preamble;
    cplx *buffer = fft_buffer(s->to_delays), turn = 0;
    ZERO(s->profile, s->delays);
    for (int r = 0; r < s->rx; r++)
        for (int t = 0; t < p->tx; t++) {
            ZERO(buffer, s->delays);
            for (int i = 0; i < p->each; i++)
                buffer[(i - p->each / 2) & (s->delays - 1)] =
                    s->response[r * p->pairs + i * p->tx + t];
            fft_backward(s->to_delays);
            COPY(s->impulse + (r * p->tx + t) * s->delays, buffer, s->delays);
            for (int i = 0; i < s->delays; i++)
                s->profile[i] += energy(buffer[i]);
        }
    for (int i = 0; i < s->delays; i++)
        turn += s->profile[i] * s->profile[i] * s->cycle[i];
    return carg(turn) / (2 * M_PI) * preamble_delay_range(p);
}

bool sounder_read_chips(sounder *s, const offsets *off, imlab_error *error) {
    const preamble *p = s->preamble;
    symbol_timing when = s->when;
    when.start += off->step * preamble_symbol_length(p);
    if (!demodulate(&s->demodulator, s->baseband, off, when, s->spectrum, p->size, error))
        return false;
    ZERO(s->chips, 2 * p->pairs);
    for (int r = 0; r < s->rx; r++)
        for (int pair = 0; pair < p->pairs; pair++) {
            const cplx *tones = s->spectrum + r * p->size + preamble_tone(p, pair);
            const cplx undo = conj(s->response[r * p->pairs + pair] * p->known[pair]);
            s->chips[2 * pair] += tones[0] * undo;
            s->chips[2 * pair + 1] += tones[1] * undo;
        }
    return true;
}

/* The chips of every `stride`th tone against those of a codeword. */
static cplx match(const sounder *s, const uint8_t *bits, int stride) {
    const preamble *p = s->preamble;
    cplx sum = 0;
    for (int tone = 0; tone < 2 * p->pairs; tone += stride)
        sum += s->chips[tone] * conj(complex_of(preamble_chip(p, bits, 2 * tone),
                                                preamble_chip(p, bits, 2 * tone + 1)));
    return sum;
}

/* Another header differs in a tenth of the codeword at least, so with less against the expected one
 * there is no need to decode. */
static bool agrees(const double *llr, const uint8_t *bits) {
    double all = 0, against = 0;
    for (int i = 0; i < HEADER_CODE_BITS; i++) {
        all += fabs(llr[i]);
        against += (llr[i] < 0) != bits[i] ? fabs(llr[i]) : 0;
    }
    return against < 0.01 * all;
}

header_finding sounder_find_header(const sounder *s, const frame_header *expected,
                                   frame_header *h) {
    const preamble *p = s->preamble;
    uint8_t bits[HEADER_CODE_BITS] = {0};
    double llr[HEADER_CODE_BITS] = {0};
    cplx matched = 0;
    if (expected) {
        header_encode(&p->code, *expected, bits);
        matched = match(s, bits, 1);
    }
    const cplx undo = matched != 0 ? conj(matched) / cabs(matched) : 1;
    for (int chip = 0; chip < 4 * p->pairs; chip++) {
        const cplx turned = s->chips[chip / 2] * undo;
        llr[p->bit_of[chip]] += p->sign[chip] * (chip % 2 ? cimag(turned) : creal(turned));
    }
    const bool matches = expected && energy(matched) > least_match * least_match * 2 *
                                                           linalg_energy(s->chips, 2 * p->pairs);
    if (!(matches && agrees(llr, bits)) && header_decode(&p->code, llr, h))
        return HEADER_DECODED;
    if (matches)
        *h = *expected;
    return matches ? HEADER_AS_EXPECTED : HEADER_ABSENT;
}

/* Only on the even tones, since H turns from those to the odd ones. */
static cplx match_even(const sounder *s, frame_header h) {
    uint8_t bits[HEADER_CODE_BITS];
    header_encode(&s->preamble->code, h, bits);
    return match(s, bits, 2);
}

double sounder_strength(const sounder *s, frame_header h) {
    return cabs(match_even(s, h));
}

/* The second symbol's even tones have half the energy of the first's. */
estimate sounder_find_cfo(const sounder *s, const offsets *off, frame_header h) {
    const preamble *p = s->preamble;
    const double per_radian = 1 / (2 * M_PI * off->step * preamble_symbol_length(p));
    const double weakness = s->noise / s->signal;
    return (estimate){per_radian * carg(match_even(s, h)),
                      per_radian * per_radian * weakness * (1.5 + weakness) / (s->rx * p->pairs)};
}

int sounder_add_dc(const sounder *s, const offsets *off, cplx *sum, imlab_error *error) {
    const preamble *p = s->preamble;
    const double from =
        s->when.start + off->step * (2 * preamble_symbol_length(p) - p->prefix / 2.0);
    const int count = (int)(off->step * (p->silence - p->prefix));
    const cplx *y = baseband_stretch(s->baseband, (int64_t)ceil(from), count, error);
    for (int i = 0; y && i < count; i++)
        for (int r = 0; r < s->rx; r++)
            sum[r] += y[i * s->rx + r];
    return y ? count : 0;
}
