/* A user's own scheme, given as a codebook. */
#include "base/linalg.h"
#include "scheme/parts/build_trellis.h"
#include "scheme/parts/words.h"

static void describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    (void)modem;
    error_append(text, "row %d", (int)word + 1);
}

static bool resolve(link_modem *modem, imlab_error *error) {
    const codebook *c = &modem->codebook;
    if (c->antennas && modem->tx != c->antennas)
        return FAIL(error, "tx = %d is not allowed; the codebook's words are for tx = %d",
                    modem->tx, c->antennas);
    modem->streams = c->antennas ? 1 : modem->tx;
    modem->p = c->bits;
    modem->p1 = __builtin_popcountll(c->index_mask);
    modem->label_bits = modem->p2 = c->bits - modem->p1;
    modem->listed_words = c->words;
    int values = codebook_word_size(c) << c->bits;
    modem->activity = linalg_energy(c->words, values) / values;
    if (!mapping_combinatorial(&modem->mapping, c->n, c->n, modem->memory, error) ||
        !build_codebook_trellis(modem, 1, &modem->by_value, error))
        return false;
    modem->by_subcarrier = modem->by_value;
    return !modem_is_joint(modem) ||
           build_codebook_trellis(modem, c->antennas, &modem->by_subcarrier, error);
}

const scheme_kind users_scheme = {
    .entry = {.help = "your own list of words"},
    .title = "codebook",
    TRELLIS_SCHEME,
    .resolve = resolve,
    .describe = describe,
};
