/* A user's function on the sent or on the received samples.
 *
 * Nothing is known of it beforehand. So in each frame its output is split, as by Bussgang's
 * theorem, into a gain times its input, which the receiver's H gets, and distortion, which is
 * noise. */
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
    const user_stage *own = &f->link->own_stage[side];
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

/* Sums over the used subcarriers of the data, of the input x and of the change d that the stage
 * makes. */
typedef struct {
    double count, xx, dd;
    cplx xd;
} moments;

static void add_symbol(frame *f, const cplx *in, const cplx *out, moments *m) {
    const imlab_link *link = f->link;
    cplx *x = f->scratch, *y = f->scratch + link->nfft;
    ofdm_demodulate(link, f->plan, in + link->cp, x, 1 / time_scale(link));
    ofdm_demodulate(link, f->plan, out + link->cp, y, 1 / time_scale(link));
    for (int k = 0; k < link->used; k++) {
        int at = link_used_subcarrier(link, k);
        cplx d = y[at] - x[at];
        *m = (moments){m->count + 1, m->xx + energy(x[at]), m->dd + energy(d),
                       m->xd + conj(x[at]) * d};
    }
}

static void measure(frame *f, link_side side) {
    const imlab_link *link = f->link;
    const frame_signal *out = frame_find(f, &own_signals[side]);
    const cplx *in = input_of(f, side)->values;
    moments m = {0};
    for (int i = 0, length = link_symbol_length(link);
         i < out->shape.dims[0] * link_frame_symbols(link); i++)
        if (link_is_data_symbol(link, i % link_frame_symbols(link)))
            add_symbol(f, in + i * length, out->values + i * length, &m);
    cplx excess = m.count >= FEWEST_VALUES && m.xx > 0 ? m.xd / m.xx : 0;
    f->own_effect[side] =
        (stage_effect){1 + excess, fmax(0, m.dd - energy(excess) * m.xx) / m.count, m.xx / m.count};
    frame_tell_noise(f);
}

static void describe(const frame *f, link_side side, imlab_error *text) {
    stage_effect effect = f->own_effect[side];
    double signal = energy(effect.gain) * effect.input;
    error_write(text, "Ran your stage \"%s\" on the %s samples. On the data it has the gain %.3g",
                f->link->own_stage[side].name, side == TX_SIDE ? "sent" : "received",
                cabs(effect.gain));
    if (fabs(carg(effect.gain)) > 0.01)
        error_append(text, " at %.1f degrees", carg(effect.gain) * 180 / M_PI);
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
        return link->own_stage[side].name != NULL;                   \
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
