/* mmse, mmse-llr and zf, in lanes. */
#include "kernels/detect/refinement.h"

static void *prepare(const detector_setup *setup, arena *memory) {
    return refined_filter_open(setup, false, memory);
}

static void decide_words(const filter_lanes *f, batch *b) {
    const link_receiver *receiver = f->setup->receiver;
    for (int stream = 0, t = 0; stream < receiver->modem->streams; stream++) {
        for (int antenna = 0; antenna < modem_word_antennas(receiver->modem); antenna++, t++)
            for (int n = 0, at = t; n < receiver->n; n++, at += receiver->tx)
                path_lanes_observe(f->paths, antenna * receiver->n + n,
                                   observe(f, f->estimate[at], f->mse[at]));
        path_lanes_decide(f->paths, stream, b);
    }
}

static void decide_patterns(filter_lanes *f, batch *b) {
    const int tx = f->setup->receiver->tx, count = f->setup->receiver->n;
    scalar_observation o[MAX_N];
    choice c;
    for (int t = 0; t < tx; t++) {
        for (int n = 0; n < count; n++)
            o[n] = observe(f, f->estimate[n * tx + t], f->mse[n * tx + t]);
        choose_from(f->setup, b, o, &f->evidence, &c);
        if (any(f->refined))
            b->imprecise |= refined_scores_drown(f, o);
        emit_antenna(f->setup, &f->evidence, t, &c, b);
        if (b->is_shown)
            filter_keep_llrs(f, t, ~(vi){0});
    }
}

INLINE void slice_symbols(const filter_lanes *f, symbol_form form, batch *b) {
    const alphabet a = f->setup->alphabet;
    const int tx = f->setup->receiver->tx, count = f->setup->receiver->n;
    for (int t = 0, offset = 0; t < tx; t++)
        for (int n = 0, at = t; n < count; n++, at += tx, offset += a.bits)
            field_put(b->bits, offset, a.bits,
                      slice_estimate(f, &a, form, f->estimate[at], f->mse[at]));
}

static void detect(void *own, batch *b) {
    filter_lanes *f = own;
    refined_filter_batch(f, b);
    if (f->paths)
        decide_words(f, b);
    else if (!only_slices(f->setup, b))
        decide_patterns(f, b);
    else if (f->setup->alphabet.form == BINARY_AXES)
        slice_symbols(f, BINARY_AXES, b);
    else
        slice_symbols(f, RECTANGLE, b);
}

const detector_kernel linear_kernel PER_ISA(linear_kernel) = {
    .open = prepare,
    .detect = detect,
    .expose = filter_expose_lane,
    .fits = filter_fits,
};
