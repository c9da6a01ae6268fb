/* Each subblock's y and H are gathered for the detector. */
#include "chain/stage.h"
#include "scheme/parts/slots.h"

static shape y_shape(const imlab_link *link) {
    return (shape){3, {link->subblocks, link->n, link->h_rows}};
}

static shape h_shape(const imlab_link *link) {
    return (shape){4, {link->subblocks, link->n, link->h_rows, link->tx}};
}

static void deinterleave_y(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    int length = link_frame_symbols(link) * link->nfft;
    const cplx *all = frame_input(f, &spectrum_signal)->values;
    cplx *y = out->values;
    for (int cell = 0; cell < link->subblocks * link->n; cell++, y += link->h_rows) {
        const cplx *spectrum = all + frame_position(link, cell / link->n, cell % link->n);
        for (int slot = 0; slot < link->slots; slot++)
            for (int r = 0; r < link->rx; r++)
                y[slot * link->rx + r] = spectrum[r * length + slot * link->nfft];
        slots_fold(link, y, NULL);
    }
}

static void deinterleave_h(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const frame_signal *known = frame_input(f, &response_signal);
    int pairs = link->rx * link->tx;
    cplx *h = out->values;
    for (int cell = 0; cell < link->subblocks * link->n; cell++, h += link->slots * pairs) {
        for (int slot = 0; slot < link->slots; slot++) {
            int position = frame_position(link, cell / link->n, cell % link->n) + slot * link->nfft;
            COPY(h + slot * pairs, known->values + position % known->shape.dims[0] * pairs, pairs);
        }
        /* An estimate has the gain of users' stages in it already. */
        for (int i = 0; link_has_own_stage(link) && !link->training && i < link->slots * pairs; i++)
            h[i] *= frame_own_gain(f);
        slots_fold(link, NULL, h);
    }
}

const signal_kind y_signal = {
    .name = "y",
    .axes = "[g][n][r]",
    .help = "Each subblock as the detector gets it.",
    .type = ELEMENT_COMPLEX,
    .shape = y_shape,
};

const signal_kind h_signal = {
    .name = "h",
    .axes = "[g][n][r][t]",
    .help = "Its channel as the detector gets it.",
    .type = ELEMENT_COMPLEX,
    .shape = h_shape,
};

static void describe(const frame *f, imlab_error *text) {
    (void)f;
    error_write(text, "Gathered each subblock's y and H for the detector.");
}

const stage_kind deinterleave_stage = {
    .name = "deinterleave",
    .outputs = {{&y_signal, deinterleave_y}, {&h_signal, deinterleave_h}},
    .is_modelled = always,
    .describe = describe,
    .view = "constellation",
};
