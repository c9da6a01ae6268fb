#include "kernels/air/mapper.h"

#include "scheme/scheme.h"

void map_word(const imlab_link *link, wide word, vc *x, int stride) {
    const int size = link_word_size(link), antennas = link_word_antennas(link);
    cplx made[MAX_TX * MAX_N];
    for (int lane = 0; lane < LANES; lane++) {
        const cplx *values = made;
        if (link->modem.listed_words)
            values = link->modem.listed_words + (int)word.half[0][lane] * size;
        else
            link->modem.scheme->word(link, wide_get(&word, lane), made);
        for (int antenna = 0; antenna < antennas; antenna++)
            for (int n = 0; n < link->modem.n; n++)
                lane_set(&x[n * stride + antenna], lane, *values++);
    }
}

INLINE void map_patterns(const imlab_link *link, int count, int words, alphabet a, const vu *bits,
                         vc *x) {
    const int tx = link->tx, p1 = link->modem.p1, p2 = link->modem.p2;
    for (int t = 0, offset = 0; t < tx; t++, offset += p1 + p2) {
        wide pattern = pattern_of(&link->modem.mapping, index_get(bits, offset, p1));
        vu row[MAX_LABEL_WORDS];
        for (int i = 0; i < words; i++) {
            int width = MIN(32, p2 - 32 * i);
            row[i] = field_get(bits, offset + p1 + 32 * i, width) << (32 - width);
        }
        UNROLL
        for (int n = 0; n < count; n++) {
            vi active = is_active(&pattern, n);
            x[n * tx + t] = where_c(active, point_of(&a, labels_pop(row, words, a.bits, active)));
        }
    }
}

INLINE void map_symbols(int tx, alphabet a, const vu *bits, vc *x) {
    for (int t = 0; t < tx; t++)
        x[t] = point_of(&a, field_get(bits, t * a.bits, a.bits));
}

void map_batch(const imlab_link *link, const alphabet *points, const vu *bits, vc *x) {
    if (!scheme_is(link, SCHEME_PATTERNS))
        for (int stream = 0; stream < link->modem.streams; stream++)
            map_word(link, index_get(bits, stream * link->modem.p, link->modem.p), x + stream,
                     link->tx);
    else if (link->modem.n == 1)
        map_symbols(link->tx, *points, bits, x);
    else if (has_short_words(link))
        map_patterns(link, SHORT_N, 1, *points, bits, x);
    else if (label_words(link) == 2)
        map_patterns(link, link->modem.n, 2, *points, bits, x);
    else
        map_patterns(link, link->modem.n, label_words(link), *points, bits, x);
}
