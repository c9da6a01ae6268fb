/* Space shift keying: spatial modulation without a symbol. It follows Jeganathan et al. (2009). */
#include "scheme/parts/antennas.h"

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    ZERO(x, modem->tx);
    x[word] = 1;
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (modem->tx == 1)
        return FAIL(error, "tx = 1 is not allowed; scheme \"ssk\" needs 2 or more to choose from");
    modem->label_bits = 0;
    return antennas_resolve(modem, error);
}

const scheme_kind ssk_scheme = {
    .entry = {"ssk", "space shift keying: sm in which the antenna just sends 1"},
    .title = "SSK",
    TRELLIS_SCHEME,
    .resolve = resolve,
    .word = make_word,
    .describe = antennas_describe,
};
