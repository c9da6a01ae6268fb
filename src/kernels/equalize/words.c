/* The forward-backward algorithm on weights, which each section scales to a sum of 1. */
#include "kernels/equalize/words.h"

#include "kernels/detect/paths.h"

/* No weight falls below this, so that estimates which no word fits still leave some words. */
static const float least_exponent = -30, least_share = 1e-12F;

word_lanes word_lanes_prepare(const equalizer *e, arena *memory) {
    const trellis *t = &e->receiver->words;
    word_lanes w = {e, .width = trellis_most_symbols(t), .ahead = TAKE(memory, vf *, t->cells + 2),
                    .toll = TAKE(memory, vf *, t->cells + 2)};
    int states = 0;
    for (int i = 0; !memory->failed && i < t->cells + 2; i++) {
        w.ahead[i] = TAKE(memory, vf, t->section[i].states);
        w.toll[i] = TAKE(memory, vf, t->section[i].edges);
        states = MAX(states, t->section[i].states);
    }
    w.weight = TAKE(memory, vf, t->cells * w.width);
    w.chance = TAKE(memory, vf, w.width);
    w.behind[0] = TAKE(memory, vf, states);
    w.behind[1] = TAKE(memory, vf, states);
    return w;
}

INLINE vf floored_weight(vf exponent) {
    return exponential(larger(exponent, splat(least_exponent)));
}

static void weigh_symbols(const trellis_section *section, vc z, vf precision, vf *weight) {
    vf nearest = splat(INFINITY);
    for (int i = 0; i < section->symbols; i++)
        nearest = smaller(weight[i] = squared(sub(z, splat_complex(section->symbol[i]))), nearest);
    for (int i = 0; i < section->symbols; i++)
        weight[i] = floored_weight((nearest - weight[i]) * precision);
}

static void normalise(vf *weight, int count) {
    vf sum = {0};
    for (int i = 0; i < count; i++)
        sum += weight[i];
    const vf share = 1 / sum;
    for (int i = 0; i < count; i++)
        weight[i] = fused(weight[i], share, splat(least_share));
}

/* Section 0 has the index, and no symbol. */
static void go_back(const word_lanes *w, int i, const vf *prior) {
    const trellis_section *section = &w->equalizer->receiver->words.section[i];
    const int p = w->equalizer->receiver->modem->p;
    for (int state = 0; state < section->states; state++) {
        vf total = {0};
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            vf weight = i ? w->weight[(i - 1) * w->width + e->symbol] : splat(1);
            if (prior)
                weight = larger(weight * floored_weight(-toll_of(e, prior, p)), splat(1e-13F));
            total = fused(w->toll[i][at] = weight, w->ahead[i + 1][e->to], total);
        }
        w->ahead[i][state] = total;
    }
    normalise(w->ahead[i], section->states);
}

/* Leaves the symbols' chances in w->chance. */
static void go_forward(const word_lanes *w, int i) {
    const trellis_section *section = &w->equalizer->receiver->words.section[i];
    const vf *behind = w->behind[i % 2], *ahead = w->ahead[i + 1];
    vf *next = w->behind[(i + 1) % 2];
    ZERO(next, section[1].states);
    ZERO(w->chance, section->symbols);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            const vf reaching = behind[state] * w->toll[i][at];
            next[e->to] += reaching;
            w->chance[e->symbol] = fused(reaching, ahead[e->to], w->chance[e->symbol]);
        }
    normalise(next, section[1].states);
    normalise(w->chance, section->symbols);
}

static void store_moments(const word_lanes *w, const trellis_section *section, const int *at,
                          int count, gaussians posterior) {
    vc mean = {0};
    vf variance = {0};
    for (int i = 0; i < section->symbols; i++)
        mean = add_scaled(mean, splat_complex(section->symbol[i]), w->chance[i]);
    for (int i = 0; i < section->symbols; i++)
        variance =
            fused(squared(sub(splat_complex(section->symbol[i]), mean)), w->chance[i], variance);
    for (int lane = 0; lane < count; lane++) {
        posterior.mean[at[lane]] = lane_get(&mean, lane);
        posterior.variance[at[lane]] = variance[lane];
    }
}

static void weigh_stream(const word_lanes *w, batch_place batch, int stream, gaussians estimate,
                         gaussians posterior) {
    const link_receiver *receiver = w->equalizer->receiver;
    const trellis *t = &receiver->words;
    int at[MAX_TX * MAX_N][LANES];
    for (int value = 0; value < t->cells; value++) {
        float re[LANES], im[LANES], variance[LANES];
        for (int lane = 0, antenna = stream + value / receiver->n, n = value % receiver->n;
             lane < LANES; lane++) {
            const int i = at[value][lane] = cell_in_lane(w->equalizer, batch, lane, antenna, n);
            re[lane] = (float)creal(estimate.mean[i]);
            im[lane] = (float)cimag(estimate.mean[i]);
            variance[lane] = (float)estimate.variance[i];
        }
        weigh_symbols(&t->section[value + 1], (vc){load_unaligned(re), load_unaligned(im)},
                      1 / larger(load_unaligned(variance), splat(1e-20F)),
                      w->weight + value * w->width);
    }
    w->behind[0][0] = w->ahead[t->cells + 1][0] = splat(1);
    for (int i = t->cells; i >= 0; i--)
        go_back(w, i,
                w->prior ? w->prior + batch.index * receiver->modem->block_bits +
                               stream * receiver->modem->p
                         : NULL);
    go_forward(w, 0);
    for (int value = 0; value < t->cells; value++) {
        go_forward(w, value + 1);
        store_moments(w, &t->section[value + 1], at[value], batch.count, posterior);
    }
}

void word_lanes_weigh(const word_lanes *w, gaussians estimate, gaussians posterior) {
    const link_receiver *receiver = w->equalizer->receiver;
    for (batch_place at = first_batch(receiver->grid); at.count && !cancelled(w->equalizer->cancel);
         at = next_batch(receiver->grid, at))
        for (int stream = 0; stream < receiver->modem->streams; stream++)
            weigh_stream(w, at, stream, estimate, posterior);
}
