/* Subblocks, and any pilots or training, go to their subcarriers. */
#include "chain/stage.h"
#include "channel/amplifier.h"

/* No amplifier clips the training, so that is sent lower by the gain which makes up for clipping.
 */
static void place_pilots(const link_radio *radio, int t, cplx *subcarriers) {
    const link_grid *grid = radio->grid;
    const double gain = grid->training ? amplifier_gain(radio) : 1;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++) {
        const bool has_any = grid->symbol[symbol].trainer == t || grid_has_pilots(grid, symbol);
        for (int k = 0; has_any && k < grid->used; k++)
            subcarriers[symbol * grid->nfft + grid_used_subcarrier(grid, k)] =
                gain * estimator_pilot(radio, symbol, k, t);
    }
}

/* all[t][k] has `length` subcarriers of each antenna. */
static void fill_second_slots(const imlab_link *link, cplx *all, int length) {
    for (int t = 0; t < link->tx; t++) {
        repetition sent = link->modem.scheme->second_slot[t];
        for (int cell = 0; cell < link->grid.subblocks * link->modem.n; cell++) {
            int at = grid_position(&link->grid, cell / link->modem.n, cell % link->modem.n);
            all[t * length + at + link->grid.nfft] =
                sent.sign * conj(all[sent.stream * length + at]);
        }
    }
}

static void interleave(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    int length = grid_frame_symbols(&link->grid) * link->grid.nfft;
    const cplx *x = frame_input(f, &x_signal)->values;
    cplx *all = out->values;
    ZERO(all, link->tx * length);
    for (int t = 0; t < link->tx; t++)
        place_pilots(&link->radio, t, all + t * length);
    const int cells = link->grid.subblocks * link->modem.n;
    for (int g = 0; g < link->grid.subblocks; g++)
        for (int n = 0; n < link->modem.n; n++, x++)
            for (int t = 0, at = grid_position(&link->grid, g, n); t < link->tx; t++)
                all[t * length + at] = x[t * cells];
    if (link->modem.scheme->second_slot)
        fill_second_slots(link, all, length);
}

const signal_kind subcarriers_signal = {
    .name = "subcarriers",
    .axes = "[t][k]",
    .help = "The OFDM symbols, lowest frequency first, with any pilots or training.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_shape,
};

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    if (link->grid.interleave && link->modem.n > 1)
        error_write(text, "To let them fade independently, set each subblock's %s %d apart",
                    grid_cells_word(&link->grid), grid_first_layout(&link->grid)->groups);
    else
        error_write(text, "Placed the subblocks in order");
    error_append(text, ", on %d of %d %s", link->grid.used, link->grid.nfft,
                 grid_cells_word(&link->grid));
    if (link->grid.dc_null)
        error_append(text, " around an empty middle one");
    if (link->grid.slots > 1)
        error_append(text, ", %s-coded over two symbols", link->modem.scheme->title);
    if (link->grid.training)
        error_append(text, ", with %d training symbols", link->grid.training + link->grid.closing);
    if (link->grid.pilot_spacing)
        error_append(text, ", and between them each antenna's pilots, %d apart",
                     link->grid.pilot_spacing);
    if (link->grid.pilot_period > 1)
        error_append(text, " in %d of the %d symbols", grid_pilot_symbols(&link->grid),
                     link->grid.symbols);
    error_append(text, ".");
}

const stage_kind interleave_stage = {
    .name = "interleave",
    .outputs = {{&subcarriers_signal, interleave}},
    .is_modelled = always,
    .describe = describe,
    .view = "spectrum",
};
