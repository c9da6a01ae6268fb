/* Coordinate interleaving (Basar, 2015). After a turn, either coordinate of a symbol tells it from
 * all others. Pairs of symbols then exchange imaginary parts, so each lies on two subcarriers. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

/* By a label's bits. */
static const double degrees[MAX_LABEL_BITS + 1] = {[2] = 15, [4] = 8.5, [6] = 4.5};

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    cplx turn = phasor(degrees[modem->label_bits] / 360);
    uint64_t pattern = pattern_in(modem, word);
    ZERO(x, modem->n);
    for (int k = 0; pattern; k++)
        x[pattern_pop(&pattern)] = complex_of(creal(turn * point_in(modem, word, k)),
                                              cimag(turn * point_in(modem, word, k ^ 1)));
}

static uint64_t labels_of(const link_modem *modem, uint64_t word, int n) {
    uint64_t pattern = pattern_in(modem, word);
    int k = rank_in(pattern, n);
    return pattern_has(pattern, n) ? label_mask(modem, k) | label_mask(modem, k ^ 1) : 0;
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (!modem->constellation.rectangular || degrees[modem->label_bits] == 0)
        return refuse_constellation(modem, "\"qpsk\", \"16qam\" or \"64qam\"", error);
    if (modem->k % 2)
        return FAIL(error,
                    "k = %d is not allowed; scheme \"ci\" pairs its symbols, so use an even "
                    "number",
                    modem->k);
    return subblocks_resolve(modem, error) && words_resolve(modem, error);
}

const scheme_kind ci_scheme = {
    .entry = {"ci", "ofdm-im whose symbols swap coordinates, for twice the diversity"},
    .title = "CI",
    .row_shows = "before the coordinates swap",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .default_mod = "qpsk",
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe_active,
};
