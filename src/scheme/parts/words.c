#include "scheme/parts/words.h"

#include "base/bits.h"
#include "scheme/parts/build_trellis.h"
#include "scheme/parts/paths.h"
#include "scheme/parts/posteriors.h"

/* Up to this many values, the words are quicker to look up than to work out. */
enum { LARGEST_LIST = 1 << 16 };

static bool list_words(link_modem *modem, imlab_error *error) {
    int size = modem_word_size(modem);
    if (modem->listed_words || ldexp(size, modem->p) > LARGEST_LIST)
        return true;
    cplx *words = TAKE(modem->memory, cplx, size << modem->p);
    for (int word = 0; words && word < 1 << modem->p; word++)
        modem->scheme->word(modem, (uint64_t)word, words + word * size);
    modem->listed_words = words;
    return arena_check(modem->memory, error);
}

bool words_resolve(link_modem *modem, imlab_error *error) {
    modem->p = modem->p1 + modem->p2;
    if (modem->illegal == ILLEGAL_TRUNCATE)
        return FAIL(error,
                    "illegal = \"truncate\" is not allowed; scheme \"%s\" is detected as whole "
                    "words, which are all legal, so use \"repair\"",
                    scheme_name(modem));
    if (!trellis_is_buildable(modem, 1))
        return FAIL(error,
                    "scheme \"%s\" has words of %d bits on this link, and their trellis is too "
                    "large; use a smaller %s or constellation",
                    scheme_name(modem), modem->p, modem_is_joint(modem) ? "tx, k" : "subblock");
    if (!list_words(modem, error) || !build_trellis(modem, 1, &modem->by_value, error))
        return false;
    int antennas = modem_word_antennas(modem);
    if (antennas == 1)
        modem->by_subcarrier = modem->by_value;
    return antennas == 1 || !trellis_is_buildable(modem, antennas) ||
           build_trellis(modem, antennas, &modem->by_subcarrier, error);
}

bool words_measure_antennas(link_modem *modem, imlab_error *error) {
    const trellis *t = &modem->by_value;
    if (!t->section)
        return true;
    const int width = trellis_most_symbols(t);
    arena scratch = {0};
    const posterior_search *symbols = posteriors_open(&modem->by_value, modem->p, &scratch);
    double *chance = TAKE(&scratch, double, t->cells *width);
    bool ok = arena_check(&scratch, error);
    if (ok) {
        posteriors_from_priors(symbols, NULL, chance);
        ZERO(modem->antenna_power, modem->tx);
    }
    for (int cell = 0; ok && cell < t->cells; cell++)
        for (int i = 0; i < t->section[cell + 1].symbols; i++)
            modem->antenna_power[cell / modem->n] +=
                chance[cell * width + i] * energy(t->section[cell + 1].symbol[i]) / modem->n;
    arena_free(&scratch);
    return ok;
}

void words_map(const link_modem *modem, const uint8_t *bits, cplx *x) {
    for (int stream = 0; stream < modem->streams; stream++)
        scheme_word(modem, bits_read(bits + stream * modem->p, modem->p),
                    x + stream * modem_word_size(modem));
}

void *words_prepare(const link_modem *modem, arena *memory) {
    return paths_open(&modem->by_value, 1, memory);
}

void words_demap(const link_modem *modem, void *work, const cplx *x, uint8_t *bits) {
    const trellis *t = &modem->by_value;
    for (int stream = 0; stream < modem->streams; stream++, x += t->cells) {
        for (int cell = 0; cell < t->cells; cell++) {
            const trellis_section *section = &t->section[cell + 1];
            double *cost = paths_costs(work, cell);
            for (int i = 0; i < section->symbols; i++)
                cost[i] = energy(x[cell] - section->symbol[i]);
        }
        path nearest;
        paths_cheapest(work, &nearest, 1);
        bits_write(bits + stream * modem->p, modem->p, nearest.word[0]);
    }
}

void place_points(const link_modem *modem, uint64_t word, int places, cplx *x) {
    uint64_t pattern = pattern_in(modem, word);
    ZERO(x, places);
    for (int k = 0; pattern; k++)
        x[pattern_pop(&pattern)] = point_in(modem, word, k);
}

uint64_t label_on_pattern(const link_modem *modem, uint64_t word, int place) {
    uint64_t pattern = pattern_in(modem, word);
    return pattern_has(pattern, place) ? label_mask(modem, rank_in(pattern, place)) : 0;
}

void describe_pattern(const char *name, uint64_t pattern, imlab_error *text) {
    error_append(text, "%s ", name);
    for (const char *mark = "{"; pattern; mark = ",")
        error_append(text, "%s%d", mark, pattern_pop(&pattern) + 1);
    error_append(text, "}");
}

void describe_active(const link_modem *modem, uint64_t word, imlab_error *text) {
    describe_pattern("active", pattern_in(modem, word), text);
}

bool refuse_constellation(const link_modem *modem, const char *allowed, imlab_error *error) {
    if (modem->mod == CUSTOM)
        error_write(error, "mod = this im.constellation");
    else
        error_write(error, "mod = \"%s\"", constellation_names[modem->mod]);
    error_append(error, " is not allowed; scheme \"%s\" takes %s", scheme_name(modem), allowed);
    return false;
}
