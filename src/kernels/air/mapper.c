#include "kernels/air/mapper.h"

#include "scheme/scheme.h"

void map_word(const link_modem *modem, wide word, vc *x, int stride) {
    const int size = modem_word_size(modem), antennas = modem_word_antennas(modem);
    cplx made[MAX_TX * MAX_N];
    for (int lane = 0; lane < LANES; lane++) {
        const cplx *values = made;
        if (modem->listed_words)
            values = modem->listed_words + (int)word.half[0][lane] * size;
        else
            modem->scheme->word(modem, wide_get(&word, lane), made);
        for (int antenna = 0; antenna < antennas; antenna++)
            for (int n = 0; n < modem->n; n++)
                lane_set(&x[n * stride + antenna], lane, *values++);
    }
}

INLINE void map_patterns(const link_modem *modem, int count, int words, alphabet a, const vu *bits,
                         vc *x) {
    const int tx = modem->tx, p1 = modem->p1, p2 = modem->p2;
    for (int t = 0, offset = 0; t < tx; t++, offset += p1 + p2) {
        wide pattern = pattern_of(&modem->mapping, index_get(bits, offset, p1));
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

void map_batch(const link_modem *modem, const alphabet *points, const vu *bits, vc *x) {
    if (!scheme_is(modem, SCHEME_PATTERNS))
        for (int stream = 0; stream < modem->streams; stream++)
            map_word(modem, index_get(bits, stream * modem->p, modem->p), x + stream, modem->tx);
    else if (modem->n == 1)
        map_symbols(modem->tx, *points, bits, x);
    else if (has_short_words(modem))
        map_patterns(modem, SHORT_N, 1, *points, bits, x);
    else if (label_words(modem) == 2)
        map_patterns(modem, modem->n, 2, *points, bits, x);
    else
        map_patterns(modem, modem->n, label_words(modem), *points, bits, x);
}
