/* A detector in C: a matched filter on each antenna, which treats the others as absent. With one
 * transmit antenna that is maximum likelihood.
 *
 *     cc -O2 -shared -fPIC $(pkg-config --cflags imlab) matched.c -o matched.so
 *     imlab -i -e 'im.detector("matched", "matched.so") set{tx=1, detector="matched"}'
 */
#include <imlab/detector.h>
#include <math.h>
#include <stddef.h>

enum { MAX_TX = 16, MAX_N = 64 };

/* How much the best symbol lowers |y - h x|^2 on subcarrier n, against sending nothing. */
static double best_symbol(const imlab_subblock *in, int t, int n, int *label) {
    double complex matched = 0;
    double power = 0, best = -INFINITY;
    for (int r = 0; r < in->rx; r++) {
        double complex h = in->h[(n * in->rx + r) * in->tx + t];
        matched += conj(h) * in->y[n * in->rx + r];
        power += creal(conj(h) * h);
    }
    for (int s = 0; s < in->m; s++) {
        double gain = creal(conj(in->points[s]) * (2 * matched - power * in->points[s]));
        if (gain > best) {
            best = gain;
            *label = s;
        }
    }
    return best;
}

static uint8_t *write_bits(uint8_t *bits, int width, uint64_t value) {
    while (width-- > 0)
        *bits++ = (value >> width) & 1;
    return bits;
}

bool imlab_detect(const imlab_subblock *subblock, imlab_decision *decision, imlab_error *error) {
    (void)error;
    double score[MAX_TX * MAX_N];
    uint8_t *bits = decision->bits;
    for (int t = 0; t < subblock->tx; t++) {
        int label[MAX_N] = {0};
        for (int n = 0; n < subblock->n; n++)
            score[t * subblock->n + n] = best_symbol(subblock, t, n, &label[n]) / subblock->n0;
        uint64_t index = subblock->best_index(subblock->link, score + t * subblock->n);
        uint64_t pattern = subblock->pattern(subblock->link, index);
        bits = write_bits(bits, subblock->p1, index);
        for (int n = 0; n < subblock->n; n++)
            if ((pattern >> n) & 1)
                bits = write_bits(bits, subblock->p2 / subblock->k, (uint64_t)label[n]);
    }
    if (decision->expose)
        decision->expose(decision->observer,
                         &(imlab_value){"llr", score, NULL, 2, {subblock->tx, subblock->n}});
    return true;
}
