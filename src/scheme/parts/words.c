#include "scheme/parts/words.h"

#include "base/bits.h"
#include "scheme/parts/build_trellis.h"
#include "scheme/parts/paths.h"
#include "scheme/parts/posteriors.h"

/* Up to this many values, the words are quicker to look up than to work out. */
enum { LARGEST_LIST = 1 << 16 };

static bool list_words(imlab_link *link, imlab_error *error) {
    int size = link_word_size(link);
    if (link->modem.listed_words || ldexp(size, link->modem.p) > LARGEST_LIST)
        return true;
    cplx *words = TAKE(&link->memory, cplx, size << link->modem.p);
    for (int word = 0; words && word < 1 << link->modem.p; word++)
        link->modem.scheme->word(link, (uint64_t)word, words + word * size);
    link->modem.listed_words = words;
    return arena_check(&link->memory, error);
}

bool words_resolve(imlab_link *link, imlab_error *error) {
    link->modem.p = link->modem.p1 + link->modem.p2;
    if (link->modem.illegal == ILLEGAL_TRUNCATE)
        return FAIL(error,
                    "illegal = \"truncate\" is not allowed; scheme \"%s\" is detected as whole "
                    "words, which are all legal, so use \"repair\"",
                    scheme_name(link));
    if (!trellis_is_buildable(link, 1))
        return FAIL(error,
                    "scheme \"%s\" has words of %d bits on this link, and their trellis is too "
                    "large; use a smaller %s or constellation",
                    scheme_name(link), link->modem.p, link_is_joint(link) ? "tx, k" : "subblock");
    if (!list_words(link, error) || !build_trellis(link, 1, &link->modem.by_value, error))
        return false;
    int antennas = link_word_antennas(link);
    if (antennas == 1)
        link->modem.by_subcarrier = link->modem.by_value;
    return antennas == 1 || !trellis_is_buildable(link, antennas) ||
           build_trellis(link, antennas, &link->modem.by_subcarrier, error);
}

bool words_measure_antennas(imlab_link *link, imlab_error *error) {
    const trellis *t = &link->modem.by_value;
    if (!t->section)
        return true;
    const int width = trellis_most_symbols(t);
    arena scratch = {0};
    const posterior_search *symbols = posteriors_open(link, &scratch);
    double *chance = TAKE(&scratch, double, t->cells *width);
    bool ok = arena_check(&scratch, error);
    if (ok) {
        posteriors_from_priors(symbols, NULL, chance);
        ZERO(link->modem.antenna_power, link->tx);
    }
    for (int cell = 0; ok && cell < t->cells; cell++)
        for (int i = 0; i < t->section[cell + 1].symbols; i++)
            link->modem.antenna_power[cell / link->modem.n] +=
                chance[cell * width + i] * energy(t->section[cell + 1].symbol[i]) / link->modem.n;
    arena_free(&scratch);
    return ok;
}

void words_map(const imlab_link *link, const uint8_t *bits, cplx *x) {
    for (int stream = 0; stream < link->modem.streams; stream++)
        scheme_word(link, bits_read(bits + stream * link->modem.p, link->modem.p),
                    x + stream * link_word_size(link));
}

void *words_prepare(const imlab_link *link, arena *memory) {
    return paths_open(&link->modem.by_value, 1, memory);
}

void words_demap(const imlab_link *link, void *work, const cplx *x, uint8_t *bits) {
    const trellis *t = &link->modem.by_value;
    for (int stream = 0; stream < link->modem.streams; stream++, x += t->cells) {
        for (int cell = 0; cell < t->cells; cell++) {
            const trellis_section *section = &t->section[cell + 1];
            double *cost = paths_costs(work, cell);
            for (int i = 0; i < section->symbols; i++)
                cost[i] = energy(x[cell] - section->symbol[i]);
        }
        path nearest;
        paths_cheapest(work, &nearest, 1);
        bits_write(bits + stream * link->modem.p, link->modem.p, nearest.word[0]);
    }
}

void place_points(const imlab_link *link, uint64_t word, int places, cplx *x) {
    uint64_t pattern = pattern_in(link, word);
    ZERO(x, places);
    for (int k = 0; pattern; k++)
        x[pattern_pop(&pattern)] = point_in(link, word, k);
}

uint64_t label_on_pattern(const imlab_link *link, uint64_t word, int place) {
    uint64_t pattern = pattern_in(link, word);
    return pattern_has(pattern, place) ? label_mask(link, rank_in(pattern, place)) : 0;
}

void describe_pattern(const char *name, uint64_t pattern, imlab_error *text) {
    error_append(text, "%s ", name);
    for (const char *mark = "{"; pattern; mark = ",")
        error_append(text, "%s%d", mark, pattern_pop(&pattern) + 1);
    error_append(text, "}");
}

void describe_active(const imlab_link *link, uint64_t word, imlab_error *text) {
    describe_pattern("active", pattern_in(link, word), text);
}

bool refuse_constellation(const imlab_link *link, const char *allowed, imlab_error *error) {
    if (link->modem.mod == CUSTOM)
        error_write(error, "mod = this im.constellation");
    else
        error_write(error, "mod = \"%s\"", constellation_names[link->modem.mod]);
    error_append(error, " is not allowed; scheme \"%s\" takes %s", scheme_name(link), allowed);
    return false;
}
