#include "scheme/parts/antennas.h"

#include "scheme/parts/subblock.h"

bool antennas_choose(link_modem *modem, imlab_error *error) {
    mapping *m = &modem->mapping;
    if (modem->k > modem->tx)
        return FAIL(error, "k = %d is not allowed; use 1 to tx = %d", modem->k, modem->tx);
    if (modem->lut == CUSTOM && (m->n > modem->tx || m->k != modem->k))
        return FAIL(error,
                    "lut chooses %d of %d antennas, but the link has k = %d, tx = %d; set them to "
                    "match, or set lut = \"auto\"",
                    m->k, m->n, modem->k, modem->tx);
    if (modem->lut != CUSTOM &&
        !mapping_combinatorial(m, modem->tx, modem->k, modem->memory, error))
        return false;
    modem->streams = 1;
    modem->p1 = m->p1;
    modem->p2 = modem->k * modem->label_bits;
    modem->activity = (double)modem->k / modem->tx;
    return subblocks_check_points(modem, error);
}

bool antennas_resolve(link_modem *modem, imlab_error *error) {
    return antennas_choose(modem, error) && words_resolve(modem, error);
}

void antennas_word(const link_modem *modem, uint64_t word, cplx *x) {
    place_points(modem, word, modem->tx, x);
}

void antennas_describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    uint64_t pattern = pattern_in(modem, word);
    if (modem->k == 1)
        error_append(text, "antenna %d", pattern_pop(&pattern) + 1);
    else
        describe_pattern("antennas", pattern, text);
}
