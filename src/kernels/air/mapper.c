#include "kernels/air/mapper.h"

#include "scheme/scheme.h"

void map_word(const imlab_link *link, wide word, vc *x, int stride) {
    const int size = link_word_size(link), antennas = link_word_antennas(link);
    cplx made[MAX_TX * MAX_N];
    for (int lane = 0; lane < LANES; lane++) {
        const cplx *values = made;
        if (link->listed_words)
            values = link->listed_words + (int)word.half[0][lane] * size;
        else
            link->scheme->word(link, wide_get(&word, lane), made);
        for (int antenna = 0; antenna < antennas; antenna++)
            for (int n = 0; n < link->n; n++)
                lane_set(&x[n * stride + antenna], lane, *values++);
    }
}

static void map_patterns(const imlab_link *link, const alphabet *points, const vu *bits, vc *x) {
    const alphabet a = *points;
    for (int t = 0; t < link->tx; t++) {
        wide pattern = pattern_of(&link->mapping, index_get(bits, t * link->p, link->p1));
        vu symbols[MAX_N];
        for (int k = 0; k < link->k; k++)
            symbols[k] = field_get(bits, t * link->p + link->p1 + k * a.bits, a.bits);
        vi placed = {0};
        for (int n = 0; n < link->n; n++) {
            int first = first_symbol_on(link, n), last = last_symbol_on(link, n);
            vi active = is_active(&pattern, n);
            vu label = symbols[first];
            for (int k = first + 1; k <= last; k++)
                label = choose_u(placed == k, symbols[k], label);
            x[n * link->tx + t] = where_c(active, point_of(&a, label));
            placed -= active;
        }
    }
}

void map_batch(const imlab_link *link, const alphabet *points, const vu *bits, vc *x) {
    if (scheme_is(link, SCHEME_PATTERNS)) {
        map_patterns(link, points, bits, x);
        return;
    }
    for (int stream = 0; stream < link->streams; stream++)
        map_word(link, index_get(bits, stream * link->p, link->p), x + stream, link->tx);
}
