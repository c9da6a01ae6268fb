/* Orthogonal time frequency space modulation (Hadani et al., 2017), as the inverse symplectic
 * Fourier transform in front of OFDM. A cell's position is its delay, and its symbol its Doppler.
 */
#include "waveform/waveform.h"

static void run(const waveform_map *m, map_direction direction, cplx *values) {
    const int used = m->grid->used, symbols = m->grid->symbols;
    for (int symbol = 0; symbol < symbols; symbol++)
        waveform_dft(m->along, direction == TO_CELLS, values + symbol * used, used, 1);
    for (int k = 0; k < used; k++)
        waveform_dft(m->across, direction == TO_SUBCARRIERS, values + k, symbols, used);
}

const waveform_kind otfs_waveform = {
    .entry = {"otfs", "each cell is a delay and a Doppler shift, spread over the whole frame"},
    .title = "OTFS",
    .sentence = "Took each cell for a delay and a Doppler shift, and spread it over all "
                "subcarriers of all symbols.",
    .spreads = OVER_FRAME,
    .run = run,
};
