#include "kernels/air/gains.h"

#include "channel/fading.h"
#include "kernels/air/draws.h"

static int gain_count(const link_propagation *propagation) {
    return propagation->rx * propagation->tx * propagation->profile.count;
}

gain_source gains_prepare(const link_propagation *propagation, arena *memory) {
    int count = gain_count(propagation), vectors = 2 * ((count + 2 * LANES - 1) / (2 * LANES));
    gain_source s = {propagation, vectors, TAKE(memory, vf, vectors),
                     fading_is_correlated(propagation) || propagation->draws.count
                         ? TAKE(memory, cplx, count)
                         : NULL};
    for (int i = 0; s.amplitude && i < count; i++)
        lanes_of(s.amplitude)[i] =
            (float)sqrt(fading_scattered_power(propagation) *
                        propagation->profile.power[i % propagation->profile.count]);
    return s;
}

static void store_exact(const gain_source *s, const cplx *exact, path_gains out) {
    for (int i = 0; i < gain_count(s->propagation); i++) {
        lanes_of(out.re)[i] = (float)creal(exact[i]);
        lanes_of(out.im)[i] = (float)cimag(exact[i]);
    }
}

static void correlate(const gain_source *s, path_gains gains) {
    const link_propagation *propagation = s->propagation;
    for (int i = 0; i < gain_count(propagation); i++)
        s->exact[i] = complex_of(lanes_of(gains.re)[i], lanes_of(gains.im)[i]);
    for (int path = 0; path < propagation->profile.count; path++)
        fading_correlate(propagation, s->exact + path, propagation->profile.count);
    store_exact(s, s->exact, gains);
}

void gains_draw(const gain_source *s, frame_id frame, int line, path_gains out) {
    if (s->propagation->draws.count) {
        const channel_draws *d = &s->propagation->draws;
        draws_read(d, draws_place(d, frame.index), 0, draws_size(d), s->exact);
        store_exact(s, s->exact, out);
        return;
    }
    for (int i = 0; i < s->vectors; i += 2) {
        vc pair[2];
        draw_normal_pair(frame, DRAW_TAPS, i / 2 * LANES + lane_numbers(), line, pair);
        out.re[i] = ZIP_LOW(pair[0].re, pair[1].re) * s->amplitude[i];
        out.im[i] = ZIP_LOW(pair[0].im, pair[1].im) * s->amplitude[i];
        out.re[i + 1] = ZIP_HIGH(pair[0].re, pair[1].re) * s->amplitude[i + 1];
        out.im[i + 1] = ZIP_HIGH(pair[0].im, pair[1].im) * s->amplitude[i + 1];
    }
    if (fading_is_correlated(s->propagation))
        correlate(s, out);
}

void gains_add(const gain_source *s, cplx weight, path_gains gains, path_gains sum) {
    const vc factor = splat_complex(weight);
    for (int i = 0; i < s->vectors; i++) {
        vc z = add_mul((vc){sum.re[i], sum.im[i]}, factor, (vc){gains.re[i], gains.im[i]});
        sum.re[i] = z.re;
        sum.im[i] = z.im;
    }
}

void gains_add_mean(const gain_source *s, cplx weight, path_gains gains) {
    const link_propagation *propagation = s->propagation;
    if (fading_mean(propagation, 0, 0) == 0)
        return;
    for (int pair = 0, at = fading_direct_path(propagation);
         pair < propagation->rx * propagation->tx; pair++, at += propagation->profile.count) {
        cplx mean =
            weight * fading_mean(propagation, pair / propagation->tx, pair % propagation->tx);
        lanes_of(gains.re)[at] += (float)creal(mean);
        lanes_of(gains.im)[at] += (float)cimag(mean);
    }
}
