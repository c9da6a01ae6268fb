/* mmse, mmse-llr and zf, in lanes. */
#include "kernels/detect/filter.h"

static void *prepare(const detector_setup *setup, arena *memory) {
    return filter_open(setup, false, memory);
}

static void detect(void *own, batch *b) {
    filter_lanes *f = own;
    const int tx = f->setup->link->tx, count = f->setup->link->n;
    observation o[MAX_N];
    choice c;
    filter_batch(f, b);
    for (int t = 0; t < tx; t++) {
        for (int n = 0; n < count; n++)
            o[n] = observe(f, f->estimate[n * tx + t], f->mse[n * tx + t]);
        choose_from(f->setup, b, o, &f->evidence, &c);
        emit_antenna(f->setup, &f->evidence, t, &c, b);
        if (b->is_shown)
            filter_keep_llrs(f, t, ~(vi){0});
    }
}

const detector_kernel linear_kernel PER_ISA(linear_kernel) = {
    .open = prepare,
    .detect = detect,
    .expose = filter_expose_lane,
    .lists_patterns = true,
};
