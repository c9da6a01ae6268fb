/* Thermal noise. It is drawn on subcarriers, so that both engines meet the same. */
#include "chain/stage.h"
#include "channel/ofdm.h"

/* In double precision, or by the quicker source that a fast sweep has given the frame. */
static void draw(const frame *f, normals_request request) {
    if (f->quick_normals) {
        f->quick_normals(f->id, request);
        return;
    }
    for (int i = 0; i < request.count && !cancelled(f->cancel); i++) {
        cplx drawn[MAX_RX];
        random_normals(f->id, request.purpose, request.first + i, drawn, request.each);
        for (int r = 0; r < request.each; r++)
            request.out[r * request.stride + i] = request.deviation * drawn[r];
    }
}

static void draw_noise(frame *f, const frame_signal *out) {
    const link_grid *grid = &f->link->grid;
    const int symbols = grid_frame_symbols(grid);
    for (int symbol = 0; symbol < symbols && !cancelled(f->cancel); symbol++)
        draw(f, (normals_request){DRAW_NOISE, grid_first_draw(grid, symbol), grid->nfft,
                                  f->link->rx, sqrt(f->n0), out->values + symbol * grid->nfft,
                                  symbols * grid->nfft});
}

/* The receiver drops these samples. They are noisy so that the waveform is true. */
static void add_prefix_noise(frame *f, int symbol, cplx *received) {
    enum { PIECE = 16 };
    const imlab_link *link = f->link;
    const int cp = link->grid.cp, length = grid_frame_length(&link->grid);
    cplx drawn[MAX_RX * PIECE];
    received += symbol * grid_symbol_length(&link->grid);
    for (int first = 0; first < cp; first += PIECE) {
        const int count = MIN(PIECE, cp - first);
        draw(f, (normals_request){DRAW_PREFIX_NOISE, symbol * cp + first, count, link->rx,
                                  sqrt(f->n0) * time_scale(&link->modem), drawn, PIECE});
        for (int r = 0; r < link->rx && !cancelled(f->cancel); r++)
            for (int i = 0; i < count; i++)
                received[r * length + first + i] += drawn[r * PIECE + i];
    }
}

static void add_noise(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    int length = link->grid.nfft + link->grid.cp, symbols = grid_frame_symbols(&link->grid);
    const frame_signal *noise = frame_input(f, &noise_signal);
    cplx *received = out->values;
    COPY(received, frame_input(f, &faded_signal)->values, link->rx * symbols * length);
    for (int symbol = 0; symbol < link->rx * symbols; symbol++) {
        ofdm_modulate(&link->grid, f->plan, noise->values + symbol * link->grid.nfft, f->scratch,
                      time_scale(&link->modem));
        for (int i = 0; i < link->grid.nfft; i++)
            received[symbol * length + link->grid.cp + i] += f->scratch[i];
    }
    for (int symbol = 0; symbol < symbols && !noise->pinned; symbol++)
        add_prefix_noise(f, symbol, received);
}

const signal_kind noise_signal = {
    .name = "noise",
    .axes = "[r][k]",
    .help = "The complex Gaussian noise on each subcarrier, of variance N0F.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_shape,
    .is_draw = true,
};

const signal_kind received_signal = {
    .name = "received",
    .axes = "[r][i]",
    .help = "The samples at each receive antenna, with the noise.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_prefixed_shape,
    .setting = "snr",
};

static void describe(const frame *f, imlab_error *text) {
    error_write(text, "Added thermal noise, of the variance N0F = %.3g on each subcarrier.", f->n0);
}

const stage_kind noise_stage = {
    .name = "noise",
    .outputs = {{&noise_signal, draw_noise}, {&received_signal, add_noise}},
    .is_modelled = always,
    .origin = ONLY_SIMULATED,
    .describe = describe,
    .view = "waveform",
};
