#include "scheme/parts/subblock.h"

#include "base/bits.h"
#include "scheme/parts/words.h"

bool subblocks_choose_table(imlab_link *link, imlab_error *error) {
    mapping *m = &link->modem.mapping;
    bool have_table =
        link->modem.lut == CUSTOM ||
        (link->modem.lut == LUT_AUTO && mapping_from_paper(m, link->modem.n, link->modem.k));
    return have_table ||
           mapping_combinatorial(m, link->modem.n, link->modem.k, &link->memory, error);
}

bool subblocks_check_points(const imlab_link *link, imlab_error *error) {
    const constellation *c = &link->modem.constellation;
    bool of_antennas = link_is_joint(link);
    for (int i = 0; link->modem.k < (of_antennas ? link->tx : link->modem.n) && i < c->size; i++)
        if (cabs(c->points[i]) < 1e-4)
            return FAIL(error, "mod has point %d at zero, which looks like %s", i + 1,
                        of_antennas ? "a silent antenna; move it"
                                    : "an inactive subcarrier; move it, or set k = n");
    return true;
}

bool subblocks_resolve(imlab_link *link, imlab_error *error) {
    if (!subblocks_choose_table(link, error) || !subblocks_check_points(link, error))
        return false;
    link->modem.p1 = link->modem.mapping.p1;
    link->modem.p2 = link->modem.k * link->modem.label_bits;
    link->modem.activity = (double)link->modem.k / link->modem.n;
    return true;
}

void subblock_map(const imlab_link *link, const uint8_t *bits, cplx *x) {
    const constellation *c = &link->modem.constellation;
    uint64_t pattern = mapping_pattern(&link->modem.mapping, bits_read(bits, link->modem.p1));
    ZERO(x, link->modem.n);
    for (bits += link->modem.p1; pattern; bits += c->bits)
        x[pattern_pop(&pattern)] = c->points[bits_read(bits, c->bits)];
}

void subblock_word(const imlab_link *link, uint64_t word, cplx *x) {
    place_points(link, word, link->modem.n, x);
}

void subblocks_map(const imlab_link *link, const uint8_t *bits, cplx *x) {
    for (int t = 0; t < link->tx; t++)
        subblock_map(link, bits + t * link->modem.p, x + t * link->modem.n);
}

void subblock_write(const imlab_link *link, uint64_t index, uint64_t pattern, const int *label,
                    uint8_t *bits) {
    int width = link->modem.constellation.bits;
    bits_write(bits, link->modem.p1, index);
    for (bits += link->modem.p1; pattern; bits += width)
        bits_write(bits, width, (uint64_t)label[pattern_pop(&pattern)]);
}

static void demap_antenna(const imlab_link *link, const cplx *x, uint8_t *bits) {
    double score[MAX_N];
    int label[MAX_N];
    for (int n = 0; n < link->modem.n; n++) {
        label[n] = constellation_nearest(&link->modem.constellation, x[n]);
        score[n] = energy(x[n]) - energy(x[n] - link->modem.constellation.points[label[n]]);
    }
    uint64_t index = mapping_best(&link->modem.mapping, score);
    subblock_write(link, index, mapping_pattern(&link->modem.mapping, index), label, bits);
}

void subblocks_demap(const imlab_link *link, void *work, const cplx *x, uint8_t *bits) {
    (void)work;
    for (int t = 0; t < link->tx; t++)
        demap_antenna(link, x + t * link->modem.n, bits + t * link->modem.p);
}
