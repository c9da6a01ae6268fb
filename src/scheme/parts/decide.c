/* From one antenna's symbol likelihoods to its pattern, symbols and bit LLRs. A subcarrier scores
 * ln of the sum, or of the largest, of its likelihoods, and the legal pattern with the highest
 * total wins (Basar et al., 2013). */
#include "scheme/parts/combinations.h"
#include "scheme/parts/subblock.h"

/* One antenna's evidence, summed over each subcarrier's symbols. */
typedef struct {
    const link_modem *modem;
    const double *lambda;                  /* [n] */
    bit_odds label[MAX_N][MAX_LABEL_BITS]; /* given that the subcarrier is active */
    bit_odds index[64];                    /* over the patterns added so far */
    logsum carrier[MAX_N * MAX_N];         /* [k][n]: symbol k lies on subcarrier n */
} evidence;

static void add_pattern(evidence *e, uint64_t index, uint64_t pattern) {
    double sum = pattern_sum(pattern, e->lambda);
    odds_add(e->index, e->modem->p1, index, sum);
    for (int k = 0; pattern; k++)
        logsum_add(&e->carrier[k * e->modem->n + pattern_pop(&pattern)], sum);
}

/* Which subcarrier carries symbol k depends on the pattern, so its bits are a mixture. */
static double symbol_bit_llr(const evidence *e, int k, int bit) {
    bit_odds odds = {0};
    for (int n = 0; n < e->modem->n; n++) {
        logsum here = e->carrier[k * e->modem->n + n];
        for (int value = 0; here.sum > 0 && value < 2; value++)
            logsum_add(&odds.value[value], logsum_value(here) - e->lambda[n] +
                                               logsum_value(e->label[n][bit].value[value]));
    }
    return odds_llr(odds);
}

static void write_bit_llrs(const link_modem *modem, combinations *recursion, const double *lambda,
                           const antenna_decision *d) {
    double *bit_llr = d->bit_llr;
    int size = modem->constellation.size, width = modem->constellation.bits;
    evidence e; /* large, so only the part in use is cleared */
    e.modem = modem;
    e.lambda = lambda;
    ZERO(e.label, modem->n);
    ZERO(e.index, modem->p1);
    ZERO(e.carrier, modem->k * modem->n);
    for (int n = 0; n < modem->n; n++)
        for (int s = 0; s < size; s++)
            odds_add(e.label[n], width, (uint64_t)s, d->likelihood[n * size + s]);
    if (recursion)
        combinations_weigh(recursion, lambda, e.index, e.carrier);
    else
        for (uint64_t index = 0; index < modem->mapping.count; index++)
            add_pattern(&e, index, modem->mapping.rows[index]);
    for (int bit = 0; bit < modem->p1; bit++)
        bit_llr[bit] = odds_llr(e.index[bit]);
    for (int bit = 0; bit < modem->p2; bit++)
        bit_llr[modem->p1 + bit] = symbol_bit_llr(&e, bit / width, bit % width);
}

static uint64_t choose_pattern(const link_modem *modem, const double *score, uint64_t *index) {
    if (modem->illegal == ILLEGAL_TRUNCATE) {
        uint64_t pattern = pattern_of_largest(score, modem->n, modem->k);
        *index = mapping_truncate(&modem->mapping, pattern);
        return pattern;
    }
    *index = mapping_best(&modem->mapping, score);
    return mapping_pattern(&modem->mapping, *index);
}

void *subblocks_prepare(const link_modem *modem, arena *memory) {
    return combinations_prepare(&modem->mapping, memory);
}

void subblocks_decide(const link_modem *modem, void *work, const antenna_decision *d) {
    int size = modem->constellation.size, label[MAX_N] = {0};
    double *score = d->score, lambda[MAX_N];
    for (int n = 0; n < modem->n; n++) {
        const double *likelihood = d->likelihood + n * size;
        logsum total = {0};
        for (int s = 0; s < size; s++) {
            logsum_add(&total, likelihood[s]);
            if (likelihood[s] > likelihood[label[n]])
                label[n] = s;
        }
        lambda[n] = logsum_value(total);
        score[n] = d->rule == ALL_SYMBOLS ? lambda[n] : likelihood[label[n]];
    }
    uint64_t index = 0, pattern = choose_pattern(modem, score, &index);
    subblock_write(modem, index, pattern, label, d->bits);
    for (int n = 0; d->x && n < modem->n; n++)
        d->x[n] = pattern_has(pattern, n) ? modem->constellation.points[label[n]] : 0;
    if (d->bit_llr)
        write_bit_llrs(modem, work, lambda, d);
}
