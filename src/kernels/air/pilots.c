#include "kernels/air/pilots.h"

/* In complex numbers. A table that leaves the cache is slower than the FFTs. */
enum { LARGEST_TABLE = 1 << 17 };

/* Multiplies a signal, whose rows are `width` apart, by a function of time. */
static void weigh_in_time(const transform *t, int nfft, const vf *weight, vc *signal, int width) {
    transform_signal(t, signal, width, TO_TIME);
    for (int row = 0; row < t->rows; row++)
        transform_put(t, row, scale(transform_get(t, row), weight[row] / (float)nfft));
    single_fft_run(t->plan, TO_FREQUENCY);
    for (int row = 0; row < t->rows; row++)
        signal[row * width] = transform_get(t, row);
}

pilot_table pilots_prepare(const link_propagation *propagation, const link_radio *radio,
                           const band *b, const doppler_lanes *m, const transform *t,
                           const vc *pilots, arena *memory) {
    const int paths = propagation->profile.count, width = m->terms * paths;
    if ((double)width * propagation->grid->nfft > LARGEST_TABLE)
        return (pilot_table){0};
    pilot_table p = {propagation,
                     radio,
                     m,
                     rows_take(propagation->grid, 1, width, memory),
                     TAKE(memory, float, propagation->rx *width),
                     TAKE(memory, float, propagation->rx *width)};
    for (int i = 0; p.arrivals && i < width; i++) {
        for (int row = 0; row < t->rows; row++)
            p.arrivals[row * width + i] =
                mul(pilots[row * propagation->tx], b->steering[row * paths + i % paths]);
        if (i >= paths)
            weigh_in_time(t, propagation->grid->nfft, m->basis[i / paths], p.arrivals + i, width);
    }
    return p;
}

void pilots_send(const pilot_table *p, int t, vc *y) {
    const link_propagation *propagation = p->propagation;
    const int paths = propagation->profile.count, width = p->doppler->terms * paths;
    for (int r = 0; r < propagation->rx; r++)
        for (int q = 0; q < p->doppler->terms; q++) {
            int from = (r * propagation->tx + t) * paths, to = r * width + q * paths;
            COPY(p->re + to, lanes_of(p->doppler->term[q].re) + from, paths);
            COPY(p->im + to, lanes_of(p->doppler->term[q].im) + from, paths);
        }
    const float louder = (float)sqrt(p->radio->pilot_energy[t] / p->radio->pilot_energy[0]);
    for (int i = 0; louder != 1 && i < propagation->rx * width; i++) {
        p->re[i] *= louder;
        p->im[i] *= louder;
    }
    const pair_gains gains = {p->re, p->im, width, propagation->rx, width};
    for (int row = first_used_row(propagation->grid); row < used_rows_end(propagation->grid); row++)
        response_sum(&gains, p->arrivals + row * width, y + row * propagation->rx, 0);
}
