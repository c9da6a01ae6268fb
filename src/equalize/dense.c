#include "equalize/dense.h"

#include "base/linalg.h"

/* At this size one symbol takes about a second, during which Ctrl-C has to wait. */
enum { MOST_UNKNOWNS = 2048 };

static bool fits(const dense_equalizer *d) {
    const link_receiver *receiver = d->equalizer->receiver;
    return d->width * receiver->tx <= MOST_UNKNOWNS &&
           (double)d->width * receiver->rx * d->width * receiver->tx <= ARRAY_MAX_COUNT;
}

dense_equalizer dense_prepare(const equalizer *e, arena *memory) {
    const link_receiver *receiver = e->receiver;
    dense_equalizer d = {e,
                         .width = e->observation.source == MOTION_NONE ? 1 : receiver->grid->used};
    const int size = fits(&d) ? d.width * receiver->tx : 0, blocks = e->cells / d.width;
    d.keeps_all = (double)blocks * size * size <= ARRAY_MAX_COUNT;
    d.matrix = TAKE(memory, cplx, d.width * receiver->rx * size);
    d.gram = TAKE(memory, cplx, (d.keeps_all ? blocks : 1) * size * size);
    d.matched = TAKE(memory, cplx, blocks * size);
    d.system = TAKE(memory, cplx, size * size);
    d.solution = TAKE(memory, cplx, size);
    d.diagonal = TAKE(memory, double, size);
    if (equalizer_weighs_words(receiver)) {
        const int symbols = receiver->words.cells * trellis_most_symbols(&receiver->words);
        d.words = posteriors_open(&receiver->words, receiver->modem->p, memory);
        d.cost = TAKE(memory, double, symbols);
        d.chance = TAKE(memory, double, symbols);
    }
    return d;
}

/* H^H H and H^H y of the block that begins at this cell. */
static void load_block(const dense_equalizer *d, int first, cplx *gram, cplx *matched) {
    const observation *o = &d->equalizer->observation;
    const int rx = o->receiver->rx, size = d->width * o->receiver->tx,
              used = o->receiver->grid->used;
    if (o->source != MOTION_NONE)
        observation_matrix(o, first / used, d->matrix);
    for (int i = 0; o->source == MOTION_NONE && i < rx * size; i++)
        d->matrix[i] = sqrt(o->weight[first]) * o->h[first * rx * size + i];
    linalg_gram(d->matrix, gram, d->width * rx, size);
    ZERO(matched, size);
    for (int row = 0; row < d->width * rx; row++) {
        const int cell = first + row / rx;
        const cplx y = sqrt(o->weight[cell]) * o->y[row % rx * d->equalizer->cells + cell];
        for (int j = 0; j < size; j++)
            matched[j] += conj(d->matrix[row * size + j]) * y;
    }
}

/* With x = m + sqrt(p) u, the system is (1 + sqrt(p) H^H H sqrt(p) / n0) u = sqrt(p) H^H (y - H m)
 * / n0. */
static bool solve_block(const dense_equalizer *d, int first, const cplx *gram, const cplx *matched,
                        gaussians prior, double *left, imlab_error *error) {
    const int tx = d->equalizer->receiver->tx, size = d->width * tx;
    const double n0 = d->equalizer->observation.n0;
    int at[MOST_UNKNOWNS];
    double scale[MOST_UNKNOWNS];
    for (int j = 0; j < size; j++) {
        at[j] = j % tx * d->equalizer->cells + first + j / tx;
        scale[j] = sqrt(prior.variance[at[j]]);
        d->solution[j] = matched[j];
    }
    for (int i = 0; i < size; i++) {
        for (int j = i; j < size; j++) {
            d->system[i * size + j] = (i == j) + scale[i] * scale[j] / n0 * gram[i * size + j];
            d->solution[i] -= gram[i * size + j] * prior.mean[at[j]];
            d->solution[j] -= j > i ? conj(gram[i * size + j]) * prior.mean[at[i]] : 0;
        }
        d->solution[i] *= scale[i] / n0;
    }
    if (!linalg_solve_definite(d->system, d->solution, d->diagonal, size, error))
        return false;
    for (int j = 0; j < size; j++) {
        prior.mean[at[j]] = scale[j] * d->solution[j];
        left[at[j]] = d->diagonal[j];
    }
    return true;
}

bool dense_filter(void *context, gaussians prior, double *left, imlab_error *error) {
    dense_equalizer *d = context;
    const link_receiver *receiver = d->equalizer->receiver;
    const int size = d->width * receiver->tx;
    if (!fits(d))
        return FAIL(
            error,
            "the time-domain chain equalizes up to %d subcarriers times antennas, and this link "
            "has %d; use fewer, or sweep it on the fast engine without code of your own",
            MOST_UNKNOWNS, d->width * MAX(receiver->tx, receiver->rx));
    for (int block = 0; block < d->equalizer->cells / d->width; block++) {
        cplx *gram = d->gram + d->keeps_all * block * size * size,
             *matched = d->matched + block * size;
        if (!d->is_loaded)
            load_block(d, block * d->width, gram, matched);
        if (!solve_block(d, block * d->width, gram, matched, prior, left, error))
            return false;
        if (cancelled(d->equalizer->cancel))
            return FAIL_CANCELLED(error);
    }
    d->is_loaded = d->keeps_all;
    return true;
}

static void weigh_word(const dense_equalizer *d, int stream, int g, gaussians estimate,
                       gaussians posterior) {
    const equalizer *e = d->equalizer;
    const trellis *words = &e->receiver->words;
    const int n = e->receiver->n, width = trellis_most_symbols(words), p = e->receiver->modem->p;
    int at[MAX_TX * MAX_N];
    for (int value = 0; value < words->cells; value++) {
        const trellis_section *section = &words->section[value + 1];
        at[value] = (stream + value / n) * e->cells + e->cell_of[g * n + value % n];
        for (int i = 0; i < section->symbols; i++)
            d->cost[value * width + i] = energy(estimate.mean[at[value]] - section->symbol[i]) /
                                         estimate.variance[at[value]];
    }
    posteriors_find(d->words,
                    d->prior ? d->prior + (stream * e->receiver->grid->subblocks + g) * p : NULL,
                    d->cost, d->chance);
    for (int value = 0; value < words->cells; value++) {
        const trellis_section *section = &words->section[value + 1];
        cplx mean = 0;
        double variance = 0;
        for (int i = 0; i < section->symbols; i++)
            mean += d->chance[value * width + i] * section->symbol[i];
        for (int i = 0; i < section->symbols; i++)
            variance += d->chance[value * width + i] * energy(section->symbol[i] - mean);
        posterior.mean[at[value]] = mean;
        posterior.variance[at[value]] = variance;
    }
}

void dense_weigh_words(void *context, gaussians estimate, gaussians posterior) {
    const dense_equalizer *d = context;
    const link_receiver *receiver = d->equalizer->receiver;
    for (int g = 0; g < receiver->grid->subblocks && !cancelled(d->equalizer->cancel); g++)
        for (int stream = 0; stream < receiver->modem->streams; stream++)
            weigh_word(d, stream, g, estimate, posterior);
}
