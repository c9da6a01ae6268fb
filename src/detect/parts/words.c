/* Detecting by the trellis of the words: by ML, and after a filter. */
#include "base/bits.h"
#include "detect/parts/parts.h"

_Static_assert((int)SHOWN_CANDIDATES <= (int)MOST_PATHS, "a search finds all that are shown");

uint64_t choose_word(detector *d, int stream, const double *prior, imlab_decision *out) {
    const int p = d->receiver->modem->p;
    path best;
    paths_set_priors(d->words, prior ? prior + stream * p : NULL, p);
    if (d->receiver->detector->score == ALL_SYMBOLS)
        best = paths_by_index(d->words);
    else
        paths_cheapest(d->words, &best, 1);
    bits_write(out->bits + stream * p, p, best.word[0]);
    if (out->bit_llr)
        paths_bit_llrs(d->words, p, out->bit_llr + stream * p);
    paths_set_priors(d->words, NULL, p); /* the scheme's demap shares the search */
    return best.word[0];
}

void decide_word(detector *d, int stream, const double *prior, imlab_decision *out, cplx *x) {
    const trellis *t = &d->receiver->modem->by_value;
    for (int cell = 0; cell < t->cells; cell++) {
        const trellis_section *section = &t->section[cell + 1];
        double *cost = paths_costs(d->words, cell);
        for (int i = 0; i < section->symbols; i++)
            cost[i] = -filter_likelihood(d, stream * t->cells + cell, section->symbol[i]);
    }
    uint64_t word = choose_word(d, stream, prior, out);
    if (x)
        scheme_word(d->receiver->modem, word, x);
}

/* Writes |y - Hx|^2 / N0F for all symbols of this stream and the later ones on subcarrier n, and
 * returns where it ended. `residual` is y less the streams before. */
static double *measure_symbols(const imlab_subblock *in, int n, int stream, const cplx *residual,
                               double *cost) {
    const trellis *t = &receiver_of(in)->modem->by_subcarrier;
    const trellis_section *section = &t->section[n + 1];
    const cplx *h = in->h + n * in->rx * in->tx + stream * t->width;
    for (int i = 0; i < section->symbols; i++) {
        cplx rest[MAX_H_ROWS];
        double distance = 0;
        for (int r = 0; r < in->rx; r++) {
            rest[r] = residual[r];
            for (int w = 0; w < t->width; w++)
                rest[r] -= h[r * in->tx + w] * section->symbol[i * t->width + w];
            distance += energy(rest[r]);
        }
        if (stream + 1 < in->streams)
            cost = measure_symbols(in, n, stream + 1, rest, cost);
        else
            *cost++ = distance / in->n0;
    }
    return cost;
}

static void expose_paths(const imlab_subblock *in, const path *best, int count,
                         const imlab_decision *out) {
    int p = receiver_of(in)->modem->p, width = receiver_of(in)->modem->block_bits;
    double metrics[SHOWN_CANDIDATES], bits[SHOWN_CANDIDATES * MAX_TX * MAX_WORD_BITS];
    for (int i = 0; i < count; i++) {
        metrics[i] = best[i].cost * in->n0;
        for (int bit = 0; bit < width; bit++)
            bits[i * width + bit] = (double)((best[i].word[bit / p] >> (p - 1 - bit % p)) & 1);
    }
    expose_reals(out, "metrics", metrics, count, 0, 0);
    expose_reals(out, "candidates", bits, count, in->streams, p);
}

bool ml_words_detect(detector *d, path_search *search, const imlab_subblock *in,
                     imlab_decision *out, imlab_error *error) {
    const link_modem *modem = d->receiver->modem;
    for (int n = 0; n < in->n; n++) {
        measure_symbols(in, n, 0, in->y + n * in->rx, paths_costs(search, n));
        if (cancelled(d->cancel))
            return FAIL_CANCELLED(error);
    }
    path best[SHOWN_CANDIDATES];
    paths_set_priors(search, in->prior, modem->p);
    int count = paths_cheapest(search, best, out->expose ? SHOWN_CANDIDATES : 1);
    for (int stream = 0; stream < modem->streams; stream++)
        bits_write(out->bits + stream * modem->p, modem->p, best[0].word[stream]);
    if (out->bit_llr)
        paths_bit_llrs(search, modem->p, out->bit_llr);
    if (out->expose)
        expose_paths(in, best, count, out);
    return true;
}
