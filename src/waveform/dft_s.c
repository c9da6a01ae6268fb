/* DFT-spread OFDM, the uplink of LTE (Myung, Lim and Goodman, 2006). */
#include "waveform/waveform.h"

static void run(const waveform_map *m, map_direction direction, cplx *values) {
    for (int symbol = 0, used = m->grid->used; symbol < m->grid->symbols; symbol++)
        waveform_dft(m->along, direction == TO_CELLS, values + symbol * used, used, 1);
}

const waveform_kind dft_s_waveform = {
    .entry = {"dft-s", "DFT-spread OFDM: each cell is a moment within its symbol"},
    .title = "DFT-s",
    .sentence = "Spread each cell over its symbol's subcarriers with a DFT, which makes it a short "
                "pulse in time.",
    .spreads = OVER_SYMBOL,
    .run = run,
};
