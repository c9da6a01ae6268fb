#include "recording/preamble.h"

/* The first gives the header's codeword about two chips a bit. */
enum { FEWEST_TONES = 192, SPARE_PREFIX = 16, LARGEST_SIZE = 1 << 20, CHIP_STRIDE = 37 };

/* The receiver first knows only the middle of a channel's delays. So the prefix is long enough for
 * the link's own on both sides of that, and so is the range of delays. */
static bool choose_sizes(preamble *p, const link_grid *grid, imlab_error *error) {
    int64_t finer = 1; /* tones to a subcarrier */
    while (finer * grid->used < FEWEST_TONES || finer * grid->nfft % 4 ||
           finer * grid->nfft < 4 * grid->tx * (grid->cp + SPARE_PREFIX))
        finer *= 2;
    if (finer * grid->nfft > LARGEST_SIZE)
        return FAIL(
            error,
            "the preamble of this link would have symbols of %.0f samples, and the limit is "
            "%d; use more of the subcarriers, or a shorter cp",
            (double)finer * grid->nfft, LARGEST_SIZE);
    const int m = (int)finer, each = (m * grid->used / 2 / grid->tx - 1) | 1;
    *p =
        (preamble){m * grid->nfft, 2 * grid->cp + SPARE_PREFIX, 0, grid->tx, each, each * grid->tx};
    p->silence = p->prefix + p->size / 4;
    const int band_start = m * grid_frequency(grid, grid_first_used(grid)) - m / 2;
    const int centred = band_start + (m * (grid->used + grid->dc_null) + 1) / 2 - p->pairs;
    p->lowest = MAX(-p->size / 2, MIN(centred & ~1, p->size / 2 - 2 * p->pairs));
    return true;
}

/* With its silence, a preamble has the mean power of a frame that is full of data. */
bool preamble_prepare(preamble *p, const link_grid *grid, arena *memory, imlab_error *error) {
    if (!choose_sizes(p, grid, error))
        return false;
    const double power =
        (double)grid->used / grid->nfft * preamble_length(p) / (2 * preamble_symbol_length(p));
    p->amplitude = sqrt(power * p->size / p->each);
    p->known = TAKE(memory, cplx, p->pairs);
    p->bit_of = TAKE(memory, uint8_t, 4 * p->pairs);
    p->sign = TAKE(memory, int8_t, 4 * p->pairs);
    for (int pair = 0; !memory->failed && pair < p->pairs; pair++) {
        const uint32_t word = random_words((frame_id){0, 1}, DRAW_PREAMBLE, pair, 0).word[0];
        p->known[pair] = M_SQRT1_2 * complex_of(word & 1 ? -1 : 1, word & 2 ? -1 : 1);
        for (int part = 0, chip = 4 * pair; part < 4; part++, chip++) {
            p->bit_of[chip] = (uint8_t)(chip * CHIP_STRIDE % HEADER_CODE_BITS);
            p->sign[chip] = word & 4U << part ? -1 : 1;
        }
    }
    return header_code_prepare(&p->code, memory, error);
}

void preamble_spectra(const preamble *p, frame_header header, int t, cplx *spectra) {
    uint8_t bits[HEADER_CODE_BITS];
    header_encode(&p->code, header, bits);
    ZERO(spectra, 2 * p->size);
    for (int pair = t; pair < p->pairs; pair += p->tx) {
        const cplx known = spectra[preamble_tone(p, pair)] = p->amplitude * p->known[pair];
        for (int tone = 0, chip = 4 * pair; tone < 2; tone++, chip += 2)
            spectra[p->size + preamble_tone(p, pair) + tone] =
                known * complex_of(preamble_chip(p, bits, chip), preamble_chip(p, bits, chip + 1)) /
                2;
    }
}
