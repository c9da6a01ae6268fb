#include "scheme/parts/subblock.h"

uint64_t bits_read(const uint8_t *bits, int width) {
    uint64_t value = 0;
    for (int i = 0; i < width; i++)
        value = value << 1 | bits[i];
    return value;
}

void bits_write(uint8_t *bits, int width, uint64_t value) {
    for (int i = 0; i < width; i++)
        bits[i] = (value >> (width - 1 - i)) & 1;
}

void subblock_map(const imlab_link *link, const uint8_t *bits, cplx *x) {
    const constellation *c = &link->constellation;
    uint64_t pattern = mapping_pattern(&link->mapping, bits_read(bits, link->p1));
    ZERO(x, link->n);
    for (bits += link->p1; pattern; bits += c->bits)
        x[pattern_pop(&pattern)] = c->points[bits_read(bits, c->bits)];
}

void subblock_write(const imlab_link *link, uint64_t index, uint64_t pattern, const int *label,
                    uint8_t *bits) {
    int width = link->constellation.bits;
    bits_write(bits, link->p1, index);
    for (bits += link->p1; pattern; bits += width)
        bits_write(bits, width, (uint64_t)label[pattern_pop(&pattern)]);
}

void subblock_demap(const imlab_link *link, const cplx *x, uint8_t *bits) {
    double score[MAX_N];
    int label[MAX_N];
    for (int n = 0; n < link->n; n++) {
        label[n] = constellation_nearest(&link->constellation, x[n]);
        score[n] = energy(x[n]) - energy(x[n] - link->constellation.points[label[n]]);
    }
    uint64_t index = mapping_best(&link->mapping, score);
    subblock_write(link, index, mapping_pattern(&link->mapping, index), label, bits);
}

void alamouti_fold(cplx *h, int rx) {
    for (int r = 0; r < rx; r++) {
        cplx first = h[2 * r];
        h[2 * r] = conj(h[2 * r + 1]);
        h[2 * r + 1] = -conj(first);
    }
}
