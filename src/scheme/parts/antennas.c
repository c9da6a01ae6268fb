#include "scheme/parts/antennas.h"

#include "scheme/parts/subblock.h"

bool antennas_choose(imlab_link *link, imlab_error *error) {
    mapping *m = &link->modem.mapping;
    if (link->modem.k > link->tx)
        return FAIL(error, "k = %d is not allowed; use 1 to tx = %d", link->modem.k, link->tx);
    if (link->modem.lut == CUSTOM && (m->n > link->tx || m->k != link->modem.k))
        return FAIL(error,
                    "lut chooses %d of %d antennas, but the link has k = %d, tx = %d; set them to "
                    "match, or set lut = \"auto\"",
                    m->k, m->n, link->modem.k, link->tx);
    if (link->modem.lut != CUSTOM &&
        !mapping_combinatorial(m, link->tx, link->modem.k, &link->memory, error))
        return false;
    link->modem.streams = 1;
    link->modem.p1 = m->p1;
    link->modem.p2 = link->modem.k * link->modem.label_bits;
    link->modem.activity = (double)link->modem.k / link->tx;
    return subblocks_check_points(link, error);
}

bool antennas_resolve(imlab_link *link, imlab_error *error) {
    return antennas_choose(link, error) && words_resolve(link, error);
}

void antennas_word(const imlab_link *link, uint64_t word, cplx *x) {
    place_points(link, word, link->tx, x);
}

void antennas_describe(const imlab_link *link, uint64_t word, imlab_error *text) {
    uint64_t pattern = pattern_in(link, word);
    if (link->modem.k == 1)
        error_append(text, "antenna %d", pattern_pop(&pattern) + 1);
    else
        describe_pattern("antennas", pattern, text);
}
