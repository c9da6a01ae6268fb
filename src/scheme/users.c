/* A user's own scheme, given as a codebook. */
#include "base/linalg.h"
#include "scheme/parts/build_trellis.h"
#include "scheme/parts/words.h"

static void describe(const imlab_link *link, uint64_t word, imlab_error *text) {
    (void)link;
    error_append(text, "row %d", (int)word + 1);
}

static bool resolve(imlab_link *link, imlab_error *error) {
    const codebook *c = &link->modem.codebook;
    if (c->antennas && link->tx != c->antennas)
        return FAIL(error, "tx = %d is not allowed; the codebook's words are for tx = %d", link->tx,
                    c->antennas);
    link->modem.streams = c->antennas ? 1 : link->tx;
    link->modem.p = c->bits;
    link->modem.p1 = __builtin_popcountll(c->index_mask);
    link->modem.label_bits = link->modem.p2 = c->bits - link->modem.p1;
    link->modem.listed_words = c->words;
    int values = codebook_word_size(c) << c->bits;
    link->modem.activity = linalg_energy(c->words, values) / values;
    if (!mapping_combinatorial(&link->modem.mapping, c->n, c->n, &link->memory, error) ||
        !build_codebook_trellis(link, 1, &link->modem.by_value, error))
        return false;
    link->modem.by_subcarrier = link->modem.by_value;
    return !link_is_joint(link) ||
           build_codebook_trellis(link, c->antennas, &link->modem.by_subcarrier, error);
}

const scheme_kind users_scheme = {
    .entry = {.help = "your own list of words"},
    .title = "codebook",
    TRELLIS_SCHEME,
    .resolve = resolve,
    .describe = describe,
};
