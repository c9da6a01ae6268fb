/* Bussgang's gain and the distortion of a spread waveform, by Monte Carlo. DFT-spread OFDM has far
 * lower peaks than the Gaussian samples that the closed forms in amplifier.c are for. */
#include "channel/amplifier.h"
#include "scheme/scheme.h"
#include "waveform/waveform.h"

enum { CELLS = 1 << 15 };

/* Sums over the used subcarriers of the input x and the output y, and over all of the output. */
typedef struct {
    double xx, xy, yy, all;
} moments;

static void draw_cells(const link_radio *radio, frame_id frame, int t, cplx *cells) {
    const link_grid *grid = radio->grid;
    uint8_t bits[MAX_BLOCK_BITS];
    cplx x[MAX_TX * MAX_N];
    for (int g = 0, groups = grid->used / grid->n; g < grid->subblocks; g++) {
        random_bits(frame, DRAW_THEORY, g, bits, radio->modem->block_bits);
        radio->modem->scheme->map(radio->modem, bits, x);
        for (int n = 0; n < grid->n; n++)
            cells[grid->interleave ? g / groups * grid->used + n * groups + g % groups
                                   : g * grid->n + n] = x[t * grid->n + n];
    }
}

static void clip_symbol(const link_grid *grid, fft *fine, double level, const cplx *x, moments *m) {
    const int size = AMPLIFIER_OVERSAMPLING * grid->nfft;
    cplx *values = fft_buffer(fine);
    ZERO(values, size);
    for (int k = 0; k < grid->used; k++)
        values[grid_used_subcarrier(grid, k)] = x[k];
    fft_backward(fine);
    for (int i = 0; i < size; i++) {
        values[i] *=
            (energy(values[i]) > level * level ? level / sqrt(energy(values[i])) : 1) / size;
        m->all += size * energy(values[i]);
    }
    fft_forward(fine);
    for (int k = 0; k < grid->used; k++) {
        const cplx y = values[grid_used_subcarrier(grid, k)];
        m->xx += energy(x[k]);
        m->xy += creal(y * conj(x[k]));
        m->yy += energy(y);
    }
}

static moments clip_frames(const link_radio *radio, const waveform_map *map, fft *fine,
                           cplx *cells) {
    const link_grid *grid = radio->grid;
    moments m = {0};
    for (int number = 0, done = 0; done < CELLS; number++) {
        const int t = number % grid->tx;
        if (radio->modem->antenna_power[t] == 0)
            continue;
        draw_cells(radio, (frame_id){0, (uint64_t)number + 1}, t, cells);
        waveform_run(map, TO_SUBCARRIERS, cells, 1);
        const double level = amplifier_limit(radio) * sqrt(amplifier_rating(radio, t) * grid->used);
        for (int symbol = 0; symbol < grid->symbols && done < 2 * CELLS;
             symbol++, done += grid->used)
            clip_symbol(grid, fine, level, cells + symbol * grid->used, &m);
    }
    return m;
}

bool amplifier_measure(link_radio *radio, imlab_error *error) {
    const link_grid *grid = radio->grid;
    arena memory = {0};
    waveform_map map;
    cplx *cells = TAKE(&memory, cplx, grid->symbols * grid->used);
    fft *fine = waveform_open(&map, grid, &memory, error)
                    ? fft_open(AMPLIFIER_OVERSAMPLING * grid->nfft, error)
                    : NULL;
    if (fine) {
        const moments m = clip_frames(radio, &map, fine, cells);
        const double signal = m.xy * m.xy / m.xx;
        radio->measured.gain = m.xy / m.xx;
        radio->measured.power = m.all / signal;
        radio->measured.distortion = fmax(0, m.yy / signal - 1);
    }
    fft_close(fine);
    waveform_close(&map);
    arena_free(&memory);
    return fine != NULL;
}
