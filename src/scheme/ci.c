/* Coordinate interleaving (Basar, 2015). After a turn, either coordinate of a symbol tells it from
 * all others. Pairs of symbols then exchange imaginary parts, so each lies on two subcarriers. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

/* By a label's bits. */
static const double degrees[MAX_LABEL_BITS + 1] = {[2] = 15, [4] = 8.5, [6] = 4.5};

static void make_word(const imlab_link *link, uint64_t word, cplx *x) {
    cplx turn = phasor(degrees[link->modem.label_bits] / 360);
    uint64_t pattern = pattern_in(link, word);
    ZERO(x, link->modem.n);
    for (int k = 0; pattern; k++)
        x[pattern_pop(&pattern)] = complex_of(creal(turn * point_in(link, word, k)),
                                              cimag(turn * point_in(link, word, k ^ 1)));
}

static uint64_t labels_of(const imlab_link *link, uint64_t word, int n) {
    uint64_t pattern = pattern_in(link, word);
    int k = rank_in(pattern, n);
    return pattern_has(pattern, n) ? label_mask(link, k) | label_mask(link, k ^ 1) : 0;
}

static bool resolve(imlab_link *link, imlab_error *error) {
    if (!link->modem.constellation.rectangular || degrees[link->modem.label_bits] == 0)
        return refuse_constellation(link, "\"qpsk\", \"16qam\" or \"64qam\"", error);
    if (link->modem.k % 2)
        return FAIL(error,
                    "k = %d is not allowed; scheme \"ci\" pairs its symbols, so use an even "
                    "number",
                    link->modem.k);
    return subblocks_resolve(link, error) && words_resolve(link, error);
}

const scheme_kind ci_scheme = {
    .entry = {"ci", "ofdm-im whose symbols swap coordinates, for twice the diversity"},
    .title = "CI",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .default_mod = "qpsk",
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe_active,
};
