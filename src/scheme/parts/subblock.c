#include "scheme/parts/subblock.h"

#include "base/bits.h"
#include "scheme/parts/words.h"

bool subblocks_choose_table(link_modem *modem, imlab_error *error) {
    mapping *m = &modem->mapping;
    bool have_table = modem->lut == CUSTOM ||
                      (modem->lut == LUT_AUTO && mapping_from_paper(m, modem->n, modem->k));
    return have_table || mapping_combinatorial(m, modem->n, modem->k, modem->memory, error);
}

bool subblocks_check_points(const link_modem *modem, imlab_error *error) {
    const constellation *c = &modem->constellation;
    bool of_antennas = modem_is_joint(modem);
    for (int i = 0; modem->k < (of_antennas ? modem->tx : modem->n) && i < c->size; i++)
        if (cabs(c->points[i]) < 1e-4)
            return FAIL(error, "mod has point %d at zero, which looks like %s", i + 1,
                        of_antennas ? "a silent antenna; move it"
                                    : "an inactive subcarrier; move it, or set k = n");
    return true;
}

bool subblocks_resolve(link_modem *modem, imlab_error *error) {
    if (!subblocks_choose_table(modem, error) || !subblocks_check_points(modem, error))
        return false;
    modem->p1 = modem->mapping.p1;
    modem->p2 = modem->k * modem->label_bits;
    modem->activity = (double)modem->k / modem->n;
    return true;
}

void subblock_map(const link_modem *modem, const uint8_t *bits, cplx *x) {
    const constellation *c = &modem->constellation;
    uint64_t pattern = mapping_pattern(&modem->mapping, bits_read(bits, modem->p1));
    ZERO(x, modem->n);
    for (bits += modem->p1; pattern; bits += c->bits)
        x[pattern_pop(&pattern)] = c->points[bits_read(bits, c->bits)];
}

void subblock_word(const link_modem *modem, uint64_t word, cplx *x) {
    place_points(modem, word, modem->n, x);
}

void subblocks_map(const link_modem *modem, const uint8_t *bits, cplx *x) {
    for (int t = 0; t < modem->tx; t++)
        subblock_map(modem, bits + t * modem->p, x + t * modem->n);
}

void subblock_write(const link_modem *modem, uint64_t index, uint64_t pattern, const int *label,
                    uint8_t *bits) {
    int width = modem->constellation.bits;
    bits_write(bits, modem->p1, index);
    for (bits += modem->p1; pattern; bits += width)
        bits_write(bits, width, (uint64_t)label[pattern_pop(&pattern)]);
}

static void demap_antenna(const link_modem *modem, const cplx *x, uint8_t *bits) {
    double score[MAX_N];
    int label[MAX_N];
    for (int n = 0; n < modem->n; n++) {
        label[n] = constellation_nearest(&modem->constellation, x[n]);
        score[n] = energy(x[n]) - energy(x[n] - modem->constellation.points[label[n]]);
    }
    uint64_t index = mapping_best(&modem->mapping, score);
    subblock_write(modem, index, mapping_pattern(&modem->mapping, index), label, bits);
}

void subblocks_demap(const link_modem *modem, void *work, const cplx *x, uint8_t *bits) {
    (void)work;
    for (int t = 0; t < modem->tx; t++)
        demap_antenna(modem, x + t * modem->n, bits + t * modem->p);
}
