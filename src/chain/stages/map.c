/* The scheme turns bits into subblocks. */
#include "chain/stage.h"
#include "setup/params.h"

static void map(frame *f, const frame_signal *out) {
    const frame_signal *in = frame_input(f, &bits_signal);
    for (int g = 0; g < f->link->grid.subblocks; g++) {
        uint8_t bits[MAX_BLOCK_BITS];
        cplx x[MAX_TX * MAX_N];
        block_read(in, g, bits);
        f->link->modem.scheme->map(&f->link->modem, bits, x);
        block_write(out, g, x);
    }
}

const signal_kind x_signal = {
    .name = "x",
    .axes = "[t][g][n]",
    .help = "Subblocks: symbols on the active subcarriers, 0 elsewhere.",
    .type = ELEMENT_COMPLEX,
    .shape = subblocks_shape,
};

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    const char *mod = param_word(link, "mod");
    if (!scheme_is(&link->modem, SCHEME_PATTERNS))
        error_write(text, "Each group of %d bits chose a word of the scheme %s (%s).",
                    link->modem.p, scheme_name(&link->modem), link->modem.scheme->entry.help);
    else if (link->modem.k == link->modem.n)
        error_write(text, "Each group of bits chose a %s symbol.", mod);
    else
        error_write(text,
                    "The index bits switched on %d of %d %s, and the symbol bits chose a "
                    "%s point for each.",
                    link->modem.k, link->modem.n, grid_cells_word(&link->grid), mod);
}

const stage_kind map_stage = {
    .name = "map",
    .outputs = {{&x_signal, map}},
    .is_modelled = always,
    .describe = describe,
    .view = "activity_words",
};
