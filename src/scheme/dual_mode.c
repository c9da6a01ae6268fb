/* Dual-mode index modulation (Mao et al., 2017): no subcarrier is empty. The pattern's K use the
 * set A, and the others the set B. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

/* With BPSK, B is A turned by 90 degrees. With QPSK, A is an inner square and B an outer one. */
static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    const double outer = 1 + sqrt(3);
    double share = (double)modem->k / modem->n,
           unit = 1 / sqrt(2 * share + outer * outer * (1 - share));
    bool is_binary = modem->label_bits == 1;
    cplx a = is_binary ? 1 : M_SQRT2 * unit;
    cplx b = is_binary ? I : outer * unit * complex_of(M_SQRT1_2, -M_SQRT1_2);
    uint64_t pattern = pattern_in(modem, word);
    for (int n = 0; n < modem->n; n++)
        x[n] = (pattern_has(pattern, n) ? a : b) * point_in(modem, word, n);
}

static uint64_t labels_of(const link_modem *modem, uint64_t word, int n) {
    (void)word;
    return label_mask(modem, n);
}

static void describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    describe_pattern("set A on", pattern_in(modem, word), text);
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (!modem->constellation.rectangular || modem->constellation.bits > 2)
        return refuse_constellation(modem, "\"bpsk\" or \"qpsk\"", error);
    if (!subblocks_choose_table(modem, error))
        return false;
    modem->p1 = modem->mapping.p1;
    modem->p2 = modem->n * modem->label_bits;
    modem->activity = 1;
    return words_resolve(modem, error);
}

const scheme_kind dual_mode_scheme = {
    .entry = {"dual-mode", "k of n subcarriers use one constellation, the rest another"},
    .title = "dual-mode",
    .has_two_sets = true,
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe,
};
