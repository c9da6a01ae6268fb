/* Subblocks, and any training, go to their subcarriers. */
#include "chain/stage.h"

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
    for (int t = 0; t < link->tx; t++) {
        cplx *subcarriers = all + t * length;
        estimator_place_pilots(&f->model.estimator, t, subcarriers);
        for (int g = 0; g < link->grid.subblocks; g++)
            for (int n = 0; n < link->modem.n; n++)
                subcarriers[grid_position(&link->grid, g, n)] = *x++;
    }
    if (link->modem.scheme->second_slot)
        fill_second_slots(link, all, length);
}

const signal_kind subcarriers_signal = {
    .name = "subcarriers",
    .axes = "[t][k]",
    .help = "The OFDM symbols, lowest frequency first, with any training.",
    .type = ELEMENT_COMPLEX,
    .shape = tx_shape,
};

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    if (link->grid.interleave && link->modem.n > 1)
        error_write(text,
                    "To let them fade independently, set each subblock's subcarriers %d apart",
                    grid_first_layout(&link->grid)->groups);
    else
        error_write(text, "Placed the subblocks in order");
    error_append(text, ", on %d of %d subcarriers", link->grid.used, link->grid.nfft);
    if (link->grid.dc_null)
        error_append(text, " around an empty middle one");
    if (link->grid.slots > 1)
        error_append(text, ", %s-coded over two symbols", link->modem.scheme->title);
    if (link->grid.training)
        error_append(text, ", with %d training symbols", link->grid.training + link->grid.closing);
    error_append(text, ".");
}

const stage_kind interleave_stage = {
    .name = "interleave",
    .outputs = {{&subcarriers_signal, interleave}},
    .is_modelled = always,
    .describe = describe,
    .view = "spectrum",
};
