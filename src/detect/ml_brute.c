/* ml-brute (Section III-A): the joint search over all (C M^K)^T subblocks, as the paper writes it.
 * It minimises the sum over n of |y_n - H_n x_n|^2 (Basar, 2016). */
#include "base/bits.h"
#include "detect/complexity.h"
#include "detect/parts/parts.h"

/* The limit on a search keeps all antennas' bits together below this. */
enum { MAX_BITS = 25 };

typedef struct {
    double metric;
    uint64_t word; /* the bits of all antennas */
} candidate;

/* The sum over subcarriers of |y - H x|^2, for x[t][n]. */
static double metric_of(const imlab_subblock *in, const cplx *x) {
    double metric = 0;
    for (int n = 0; n < in->n; n++)
        for (int r = 0; r < in->rx; r++) {
            cplx residual = in->y[n * in->rx + r];
            for (int t = 0; t < in->tx; t++)
                residual -= in->h[(n * in->rx + r) * in->tx + t] * x[t * in->n + n];
            metric += energy(residual);
        }
    return metric;
}

static void expose_candidates(const link_modem *modem, const candidate *best, int count,
                              const imlab_decision *out) {
    int width = modem->block_bits;
    double metrics[SHOWN_CANDIDATES], bits[SHOWN_CANDIDATES * MAX_BITS];
    for (int i = 0; i < count; i++) {
        metrics[i] = best[i].metric;
        for (int bit = 0; bit < width; bit++)
            bits[i * width + bit] = (double)((best[i].word >> (width - 1 - bit)) & 1);
    }
    expose_reals(out, "metrics", metrics, count, 0, 0);
    expose_reals(out, "candidates", bits, count, modem->streams, modem->p);
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    const link_modem *modem = d->receiver->modem;
    int width = modem->block_bits, count = 0;
    candidate best[SHOWN_CANDIDATES] = {{0}};
    bit_odds odds[MAX_BITS] = {0};
    cplx x[MAX_TX * MAX_N];
    for (uint64_t word = 0; word >> width == 0; word++) {
        if (cancelled(d->cancel))
            return FAIL_CANCELLED(error);
        bits_write(out->bits, width, word);
        modem->scheme->map(modem, out->bits, x);
        candidate tried = {metric_of(in, x), word};
        for (int bit = 0; in->prior && bit < width; bit++)
            tried.metric += in->n0 * MAX(0, out->bits[bit] ? in->prior[bit] : -in->prior[bit]);
        shortlist_offer(best, &count, SHOWN_CANDIDATES, sizeof tried, &tried);
        if (out->bit_llr)
            odds_add(odds, width, word, -tried.metric / in->n0);
    }
    bits_write(out->bits, width, best[0].word);
    for (int bit = 0; out->bit_llr && bit < width; bit++)
        out->bit_llr[bit] = odds_llr(odds[bit]) - (in->prior ? in->prior[bit] : 0);
    expose_candidates(modem, best, count, out);
    return true;
}

static double search_size(const link_receiver *receiver) {
    return ldexp(receiver->n, receiver->modem->block_bits);
}

static double multiplications(const detector_sizes *s) {
    return multiplications_of_search(s, s->blocks);
}

extern const detector_kind ml_detector;

const detector_kind ml_brute_detector = {
    .entry = {"ml-brute", "the same decisions as ml, by trying everything", .for_checking = true},
    .search_size = search_size,
    .instead = &ml_detector,
    .multiplications = multiplications,
    .detect = detect,
    .detect_informed = detect,
};
