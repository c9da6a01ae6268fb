/* A user's function on the sent or on the received samples.
 *
 * Nothing is known of it beforehand. So in each frame its output is split, as by Bussgang's
 * theorem, into a gain times its input, which the receiver's H gets, and distortion, which is
 * noise. On a link with an estimator, a filter is a third part: the estimate has it. */
#include "chain/stage.h"
#include "channel/ofdm.h"
#include <inttypes.h>

/* A gain fitted to fewer values would pass much of the distortion off as signal. */
enum { FEWEST_VALUES = 32 };

static const signal_kind own_signals[2] = {
    {.name = "own_sent",
     .axes = "[t][i]",
     .help = "What your tx_stage makes of the sent samples.",
     .type = ELEMENT_COMPLEX,
     .shape = tx_prefixed_shape,
     .replaces = &sent_signal},
    {.name = "own_received",
     .axes = "[r][i]",
     .help = "What your rx_stage makes of the received samples.",
     .type = ELEMENT_COMPLEX,
     .shape = rx_prefixed_shape,
     .replaces = &received_signal},
};

static const frame_signal *input_of(const frame *f, link_side side) {
    return frame_input_of(f, own_signals[side].replaces, frame_find(f, &own_signals[side])->stage);
}

static bool run(frame *f, link_side side, imlab_error *error) {
    const user_stage *own = &f->link->radio.own_stage[side];
    frame_signal *out = frame_find(f, &own_signals[side]);
    if (out->pinned)
        return true;
    memcpy(out->data, input_of(f, side)->data, signal_bytes(out));
    imlab_error problem;
    out->filled =
        own->run(own->context, &(stage_call){side, f->id, f->n0, {out->shape, false, out->values}},
                 &problem);
    return out->filled || FAIL(error, "stage \"%s\" failed in frame %" PRIu64 ": %s", own->name,
                               f->id.index, problem.message);
}

/* Sums over the used subcarriers, of the input x and of the change d that the stage makes. */
typedef struct {
    double count, xx, dd;
    cplx xd;
    /* Of a fit that gives each subcarrier of each antenna a gain of its own: how many, and the part
     * of dd that they explain. */
    double gains, explained;
} moments;

static moments add_antenna(frame *f, const cplx *in, const cplx *out, bool with_training,
                           moments sums) {
    const imlab_link *link = f->link;
    cplx *x = f->scratch, *y = x + link->grid.nfft, *xx = y + link->grid.nfft,
         *xd = xx + link->grid.nfft;
    ZERO(xx, 2 * link->grid.nfft);
    for (int symbol = 0; symbol < grid_frame_symbols(&link->grid); symbol++) {
        if (!with_training && !grid_is_data_symbol(&link->grid, symbol))
            continue;
        int body = symbol * grid_symbol_length(&link->grid) + link->grid.cp;
        ofdm_demodulate(&link->grid, f->plan, in + body, x, 1 / time_scale(&link->modem));
        ofdm_demodulate(&link->grid, f->plan, out + body, y, 1 / time_scale(&link->modem));
        for (int k = 0; k < link->grid.used; k++) {
            const int at = grid_used_subcarrier(&link->grid, k);
            const cplx before = x[at], change = y[at] - before;
            xx[k] += energy(before);
            xd[k] += conj(before) * change;
            sums.dd += energy(change);
        }
        sums.count += link->grid.used;
    }
    for (int k = 0; k < link->grid.used; k++) {
        sums.xx += creal(xx[k]);
        sums.xd += xd[k];
        if (creal(xx[k]) > NEGLIGIBLE_POWER * NEGLIGIBLE_POWER) {
            sums.gains++;
            sums.explained += energy(xd[k]) / creal(xx[k]);
        }
    }
    return sums;
}

static moments sum_moments(frame *f, link_side side, bool with_training) {
    const frame_signal *out = frame_find(f, &own_signals[side]);
    const cplx *in = input_of(f, side)->values;
    moments m = {0};
    for (int antenna = 0, length = grid_frame_length(&f->link->grid); antenna < out->shape.dims[0];
         antenna++)
        m = add_antenna(f, in + antenna * length, out->values + antenna * length, with_training, m);
    return m;
}

/* Many gains also explain some distortion by chance: on average one value's worth each. A filter
 * shows where they explain far more than that (an F test). */
static void separate_filter(moments m, stage_effect *effect) {
    if (m.count <= m.gains || m.gains < 2)
        return;
    double distortion = fmax(0, m.dd - m.explained) / (m.count - m.gains);
    double by_chance = m.gains * distortion, beyond_one_gain = m.explained - energy(m.xd) / m.xx;
    if (beyond_one_gain > (2 + 8 / sqrt(m.gains)) * by_chance + NEGLIGIBLE_POWER * (m.xx + m.dd)) {
        effect->filtered = (beyond_one_gain - by_chance) / m.xx * effect->input;
        effect->distortion = distortion;
    }
}

static void measure_training(moments data, moments all, stage_effect *effect) {
    const moments m = {all.count - data.count, all.xx - data.xx, all.dd - data.dd,
                       all.xd - data.xd};
    effect->training_distortion = effect->distortion;
    if (effect->filtered > 0 || data.count < FEWEST_VALUES || m.xx <= 0)
        return;
    effect->training_distortion = fmax(0, m.dd - energy(m.xd) / m.xx) / m.count;
    effect->gain_error = energy(1 + m.xd / m.xx - effect->gain);
}

static void measure(frame *f, link_side side) {
    const moments m = sum_moments(f, side, false);
    cplx excess = m.count >= FEWEST_VALUES && m.xx > 0 ? m.xd / m.xx : 0;
    f->own_effects.side[side] =
        (stage_effect){.gain = 1 + excess,
                       .distortion = fmax(0, m.dd - energy(excess) * m.xx) / m.count,
                       .input = m.xx / m.count};
    if (estimator_learns(&f->link->receiver)) {
        stage_effect *effect = &f->own_effects.side[side];
        const moments all = sum_moments(f, side, true);
        separate_filter(f->link->grid.symbols > 1 ? m : all,
                        effect); /* one symbol fits any gains */
        measure_training(m, all, effect);
    }
    f->belief = belief_of(&f->model, f->n0, f->own_effects);
}

static void describe(const frame *f, link_side side, imlab_error *text) {
    stage_effect effect = f->own_effects.side[side];
    double signal = energy(effect.gain) * effect.input + effect.filtered;
    error_write(text, "Ran your stage \"%s\" on the %s samples. On the data it has the gain %.3g",
                f->link->radio.own_stage[side].title, side == TX_SIDE ? "sent" : "received",
                cabs(effect.gain));
    if (fabs(carg(effect.gain)) > 0.01)
        error_append(text, " at %.1f degrees", carg(effect.gain) * 180 / M_PI);
    if (effect.filtered > 0)
        error_append(text, ", puts %.2g %% of its output through a filter",
                     100 * effect.filtered / signal);
    if (effect.distortion <= 1e-13 * (signal + effect.input))
        error_append(text, ", and adds no distortion.");
    else if (signal > effect.distortion)
        error_append(text, ", and adds distortion %.1f dB below the rest.",
                     10 * log10(signal / effect.distortion));
    else
        error_append(text, ", and most of its output is distortion.");
}

/* The descriptor of one side's stage. */
#define OWN_STAGE(kind, side, stage_name)                            \
    static bool kind##_applies(const imlab_link *link) {             \
        return link->radio.own_stage[side].name != NULL;             \
    }                                                                \
    static bool kind##_run(frame *f, imlab_error *error) {           \
        return run(f, side, error);                                  \
    }                                                                \
    static void kind##_measure(frame *f) {                           \
        measure(f, side);                                            \
    }                                                                \
    static void kind##_describe(const frame *f, imlab_error *text) { \
        describe(f, side, text);                                     \
    }                                                                \
    const stage_kind kind = {                                        \
        .name = (stage_name),                                        \
        .outputs = {{&own_signals[side], NULL}},                     \
        .run = kind##_run,                                           \
        .after = kind##_measure,                                     \
        .applies = kind##_applies,                                   \
        .describe = kind##_describe,                                 \
        .view = "waveform",                                          \
    }

OWN_STAGE(own_tx_stage, TX_SIDE, "tx_stage");
OWN_STAGE(own_rx_stage, RX_SIDE, "rx_stage");
