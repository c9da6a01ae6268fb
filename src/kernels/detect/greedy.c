/* greedy, in lanes. detect/greedy.c explains it. */
#include "channel/fading.h"
#include "kernels/detect/likelihood.h"

typedef struct {
    const detector_setup *setup;
    evidence evidence;
} greedy_lanes;

static void *prepare(const detector_setup *setup, arena *memory) {
    greedy_lanes *s = TAKE(memory, greedy_lanes, 1);
    if (s)
        *s = (greedy_lanes){setup, evidence_prepare(setup->receiver->modem, memory)};
    return s;
}

static void detect(void *own, batch *b) {
    const greedy_lanes *s = own;
    const link_receiver *receiver = s->setup->receiver;
    const float power = (float)fading_power(receiver->propagation);
    scalar_observation o[MAX_N];
    choice c;
    combine_subcarriers(receiver, b, o);
    weigh_labels(s->setup, o, &s->evidence);
    for (int n = 0; n < receiver->n; n++) {
        vf received = {0};
        for (int r = 0; r < receiver->h_rows; r++)
            received += squared(b->y[n * receiver->h_rows + r]);
        s->evidence.score[n] = s->evidence.lambda[n] =
            received * (power / (b->n0 * (power + b->n0)));
    }
    choose_subblock(receiver, &s->evidence, &c);
    emit_antenna(s->setup, &s->evidence, 0, &c, b);
}

const detector_kernel greedy_kernel PER_ISA(greedy_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = patterns_fit,
};
