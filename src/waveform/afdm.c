/* Affine frequency division multiplexing (Bemani, Ksairi and Kountouris, 2021). On U subcarriers
 * the map is F diag(exp(2 pi j c1 i^2)) F^H diag(exp(2 pi j c2 i^2)), with c1 = chirp / 2U and c2 =
 * sqrt(2) / 4U^2. For an even U the first chirp is periodic, so the usual prefix serves. */
#include "waveform/waveform.h"

/* Each sample of delay then moves a cell further than all Doppler shifts can. */
static bool resolve(link_grid *grid, const link_propagation *propagation, imlab_error *error) {
    if (!grid->chirp)
        grid->chirp = 2 * (int)ceil(propagation->doppler / grid->spacing) + 1;
    return grid->used % 2 == 0 || FAIL(error,
                                       "used = %d is not allowed; waveform \"afdm\" needs an even "
                                       "number, so that its prefix is cyclic",
                                       grid->used);
}

/* Both chirps: [c2 or c1][used]. */
static void *prepare(const link_grid *grid, arena *memory) {
    const int64_t used = grid->used;
    cplx *chirps = TAKE(memory, cplx, 2 * grid->used);
    for (int64_t i = 0; chirps && i < used; i++) {
        chirps[i] = phasor(M_SQRT2 * (double)(i * i) / (double)(4 * used * used));
        chirps[used + i] = phasor((double)(i * i * grid->chirp % (2 * used)) / (double)(2 * used));
    }
    return chirps;
}

static void turn(const cplx *chirp, map_direction direction, cplx *values, int count) {
    for (int i = 0; i < count; i++)
        values[i] *= direction == TO_CELLS ? conj(chirp[i]) : chirp[i];
}

static void run(const waveform_map *m, map_direction direction, cplx *values) {
    const int used = m->grid->used;
    const cplx *chirps = m->own;
    for (int symbol = 0; symbol < m->grid->symbols; symbol++, values += used) {
        if (direction == TO_SUBCARRIERS)
            turn(chirps, direction, values, used);
        waveform_dft(m->along, true, values, used, 1);
        turn(chirps + used, direction, values, used);
        waveform_dft(m->along, false, values, used, 1);
        if (direction == TO_CELLS)
            turn(chirps, direction, values, used);
    }
}

const waveform_kind afdm_waveform = {
    .entry = {"afdm", "each cell is a chirp, which sweeps the band within its symbol"},
    .title = "AFDM",
    .sentence = "Made each cell a chirp, which sweeps over all subcarriers within its symbol.",
    .spreads = OVER_SYMBOL,
    .takes_chirp = true,
    .resolve = resolve,
    .prepare = prepare,
    .run = run,
};
