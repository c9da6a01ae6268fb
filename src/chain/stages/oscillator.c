/* A frequency offset and phase noise turn the samples, and with them the H that the receiver meets.
 */
#include "channel/oscillator.h"
#include "chain/stage.h"

static shape phase_shape(const imlab_link *link) {
    return (shape){1, {grid_frame_length(&link->grid)}};
}

static void draw_phase(frame *f, const frame_signal *out) {
    oscillator_draw(&f->link->radio, f->id, out->reals);
}

const signal_kind phase_signal = {
    .name = "phase",
    .axes = "[i]",
    .help = "The oscillator's phase in radians, with cfo or phase_noise.",
    .type = ELEMENT_REAL,
    .shape = phase_shape,
    .is_draw = true,
};

static void turn_samples(frame *f, const frame_signal *out) {
    const double *phase = frame_input(f, &phase_signal)->reals;
    const cplx *in = frame_input(f, &faded_signal)->values;
    for (int i = 0, length = grid_frame_length(&f->link->grid); i < length; i++) {
        cplx turn = cexp(complex_of(0, phase[i]));
        for (int r = 0; r < f->link->rx; r++)
            out->values[r * length + i] = turn * in[r * length + i];
    }
}

static cplx mean_turn(const frame *f, int symbol) {
    const imlab_link *link = f->link;
    const double *phase = frame_input(f, &phase_signal)->reals +
                          symbol * grid_symbol_length(&link->grid) + link->grid.cp;
    cplx sum = 0;
    for (int i = 0; i < link->grid.nfft; i++)
        sum += cexp(complex_of(0, phase[i]));
    return sum / link->grid.nfft;
}

/* With Doppler the gains move too, and the mean of the product is not the product of the means. */
static void turn_response(frame *f, const frame_signal *out) {
    const imlab_link *link = f->link;
    const frame_signal *response = frame_input(f, &response_signal);
    int size = link->grid.nfft * link->rx * link->tx;
    if (link->propagation.doppler > 0 && !response->pinned) {
        multipath_response(&f->multipath, frame_input(f, &taps_signal)->values,
                           frame_input(f, &phase_signal)->reals, out->values);
        return;
    }
    for (int symbol = 0; symbol < grid_frame_symbols(&link->grid); symbol++) {
        const cplx *own = response->values + (link->propagation.doppler > 0 ? symbol * size : 0);
        cplx turn = mean_turn(f, symbol);
        for (int i = 0; i < size; i++)
            out->values[symbol * size + i] = turn * own[i];
    }
}

static const signal_kind turned_signal = {
    .name = "turned",
    .axes = "[r][i]",
    .help = "The faded samples, turned by that phase.",
    .type = ELEMENT_COMPLEX,
    .shape = rx_prefixed_shape,
    .replaces = &faded_signal,
};

static const signal_kind turned_h_signal = {
    .name = "turned_h",
    .axes = "[k][r][t]",
    .help = "The true H with the mean turn of each OFDM symbol. k runs on through them.",
    .type = ELEMENT_COMPLEX,
    .shape = known_h_shape,
    .replaces = &response_signal,
};

static void describe(const frame *f, imlab_error *text) {
    const imlab_link *link = f->link;
    cplx mean = mean_turn(f, link->grid.training);
    error_write(text, "Turned the samples by");
    if (link->radio.cfo != 0)
        error_append(text, " an offset of %.3g subcarriers%s", link->radio.cfo / link->grid.spacing,
                     link->radio.phase_noise > 0 ? " and" : "");
    if (link->radio.phase_noise > 0)
        error_append(
            text, " phase noise of %.3g degrees rms a symbol",
            sqrt(oscillator_step_variance(&link->radio) * grid_symbol_length(&link->grid)) * 180 /
                M_PI);
    error_append(text,
                 ". In the first data symbol, H turns by %.1f degrees, and %.2g %% of the power "
                 "leaves its subcarrier.",
                 carg(mean) * 180 / M_PI, 100 * fmax(0, 1 - energy(mean)));
}

static bool applies(const imlab_link *link) {
    return radio_has_oscillator(&link->radio);
}

const stage_kind oscillator_stage = {
    .name = "oscillator",
    .outputs = {{&phase_signal, draw_phase},
                {&turned_signal, turn_samples},
                {&turned_h_signal, turn_response}},
    .applies = applies,
    .has_kernel = true,
    .origin = ONLY_SIMULATED,
    .describe = describe,
    .view = "phase",
};
