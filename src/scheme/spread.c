/* Spread OFDM-IM (Luong and Ko, 2018): a subblock is turned element by element, and multiplied by
 * Sylvester's Hadamard matrix. Every symbol then lies on all N subcarriers. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static void make_word(const imlab_link *link, uint64_t word, cplx *x) {
    uint64_t pattern = pattern_in(link, word);
    ZERO(x, link->modem.n);
    for (int k = 0; pattern; k++) {
        int i = pattern_pop(&pattern);
        cplx element = point_in(link, word, k) / sqrt(link->modem.n) *
                       phasor((double)i / (link->modem.constellation.size * link->modem.n));
        for (int n = 0; n < link->modem.n; n++)
            x[n] += __builtin_parity((unsigned)(i & n)) ? -element : element;
    }
}

static bool resolve(imlab_link *link, imlab_error *error) {
    if (link->modem.n & (link->modem.n - 1))
        return FAIL(error, "n = %d is not allowed; scheme \"spread\" needs a power of two",
                    link->modem.n);
    return subblocks_resolve(link, error) && words_resolve(link, error);
}

const scheme_kind spread_scheme = {
    .entry = {"spread", "ofdm-im spread over all n subcarriers by a Hadamard matrix"},
    .title = "spread",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .resolve = resolve,
    .word = make_word,
    .describe = describe_active,
};
