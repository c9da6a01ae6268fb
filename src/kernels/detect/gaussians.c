#include "kernels/detect/gaussians.h"

#include "detect/parts/survivors.h"

vf lanes_log_weight(const vf *cost, int count) {
    if (!cost)
        return splat((float)log(count));
    vf least = cost[0], sum = {0};
    for (int s = 1; s < count; s++)
        least = smaller(cost[s], least);
    for (int s = 0; s < count; s++)
        sum += weight_of(least - cost[s]);
    return logarithm(sum) - least;
}

static void fit_to_priors(lane_symbols l, const vf *bias, lane_gaussian *g) {
    vf variance = {0}, widest = LEAST_VARIANCE * g->variance;
    for (int s = 0; s < l.count; s++)
        g->mean =
            add_scaled(g->mean, splat_c(l.re[s], l.im[s]), weight_of(-bias[s] - g->log_weight));
    for (int s = 0; s < l.count; s++) {
        const vf apart = squared(sub(splat_c(l.re[s], l.im[s]), g->mean));
        variance = fused(weight_of(-bias[s] - g->log_weight), apart, variance);
        widest = larger(apart / (bias[s] + LARGEST_LIFT), widest);
    }
    g->variance = larger(variance, widest);
    const vf precision = 1 / g->variance;
    for (int s = 0; s < l.count; s++)
        g->lift = larger(
            fused(squared(sub(splat_c(l.re[s], l.im[s]), g->mean)), precision, -bias[s]), g->lift);
}

lane_gaussian gaussian_fit(const link_modem *modem, lane_symbols symbols, const vf *bias,
                           bool is_informed) {
    lane_gaussian g = {.variance = splat((float)modem->activity),
                       .log_weight = lanes_log_weight(bias, symbols.count)};
    if (is_informed)
        fit_to_priors(symbols, bias, &g);
    else
        g.lift = splat(symbols.lift);
    return g;
}

void gaussians_filter(filter_lanes *f, batch *b, const lane_gaussian *g, vc *room) {
    const link_receiver *receiver = f->setup->receiver;
    const int tx = receiver->tx, rx = receiver->h_rows;
    const float per_activity = 1 / (float)receiver->modem->activity;
    vc *y = room, *h = room + receiver_y_size(receiver);
    COPY(y, b->y, receiver_y_size(receiver));
    for (int cell = 0; cell < receiver->n * tx; cell++) {
        const vf deviation = root(g[cell].variance * per_activity);
        for (int r = cell / tx * rx, end = r + rx; r < end; r++) {
            y[r] = sub_mul(y[r], b->h[r * tx + cell % tx], g[cell].mean);
            h[r * tx + cell % tx] = scale(b->h[r * tx + cell % tx], deviation);
        }
    }
    batch cancelled_batch = {.y = y, .h = h, .n0 = b->n0};
    filter_batch(f, &cancelled_batch);
    b->imprecise |= cancelled_batch.imprecise;
    for (int cell = 0; cell < receiver->n * tx; cell++) {
        const vf share = g[cell].variance * per_activity;
        f->estimate[cell] = add_scaled(g[cell].mean, f->estimate[cell], root(share));
        f->mse[cell] *= share;
    }
}
