/* Spread OFDM-IM (Luong and Ko, 2018): a subblock is turned element by element, and multiplied by
 * Sylvester's Hadamard matrix. Every symbol then lies on all N subcarriers. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    uint64_t pattern = pattern_in(modem, word);
    ZERO(x, modem->n);
    for (int k = 0; pattern; k++) {
        int i = pattern_pop(&pattern);
        cplx element = point_in(modem, word, k) / sqrt(modem->n) *
                       phasor((double)i / (modem->constellation.size * modem->n));
        for (int n = 0; n < modem->n; n++)
            x[n] += __builtin_parity((unsigned)(i & n)) ? -element : element;
    }
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (modem->n & (modem->n - 1))
        return FAIL(error, "n = %d is not allowed; scheme \"spread\" needs a power of two",
                    modem->n);
    return subblocks_resolve(modem, error) && words_resolve(modem, error);
}

const scheme_kind spread_scheme = {
    .entry = {"spread", "ofdm-im spread over all n subcarriers by a Hadamard matrix"},
    .title = "spread",
    .row_shows = "before spreading",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .resolve = resolve,
    .word = make_word,
    .describe = describe_active,
};
