/* Codebooks, and the words of any link, from Lua. */
#include "scheme/parts/words.h"
#include "base/bits.h"
#include "bind/bind.h"

/* Pushes the words as [i][n], or if they are for all antennas as [i][n][t]. */
static void push_words(lua_State *L, const codebook *c) {
    array *words =
        array_new(L, (shape){c->antennas ? 3 : 2, {1 << c->bits, c->n, c->antennas}}, false);
    for (int i = array_count(words) - 1; i >= 0; i--)
        words->data[i] = c->words[codebook_place(c, i)];
    array_freeze(words);
}

static codebook check_codebook(lua_State *L) {
    const array *words = array_check(L, 1, ANY_RANK, "the codebook");
    codebook c;
    imlab_error error;
    check_ok(L, codebook_from_array(&c, words, 0, scoped_arena(L), &error), &error);
    return c;
}

/* scale_words(words) checks them, and returns them as a link sends them. */
static int scale_words(lua_State *L) {
    codebook c = check_codebook(L);
    push_words(L, &c);
    return 1;
}

/* measure_words(words) returns the least distance at that scale, and the fewest subcarriers. */
static int measure_words(lua_State *L) {
    codebook c = check_codebook(L);
    codebook_spread spread;
    imlab_error error;
    check_ok(L, codebook_measure(&c, &interrupt_signal, &spread, &error), &error);
    lua_pushnumber(L, spread.distance);
    lua_pushinteger(L, spread.subcarriers);
    return 2;
}

/* words_of(link) */
static int words_of(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    int size = modem_word_size(&link->modem);
    if (link->modem.p > MAX_CODEBOOK_BITS || ldexp(size, link->modem.p) > MAX_CODEBOOK_VALUES)
        raise_error(L,
                    "this link has 2^%d words of %d values; a codebook holds 2^%d, and %d values",
                    link->modem.p, size, MAX_CODEBOOK_BITS, MAX_CODEBOOK_VALUES);
    cplx *words = lua_newuserdatauv(L, (size_t)(size << link->modem.p) * sizeof(cplx), 0);
    uint8_t bits[MAX_TX * MAX_CODEBOOK_BITS] = {0};
    for (int word = 0; word < 1 << link->modem.p; word++) {
        cplx x[MAX_TX * MAX_N];
        bits_write(bits, link->modem.p, (uint64_t)word);
        link->modem.scheme->map(&link->modem, bits, x);
        COPY(words + word * size, x, size);
    }
    bool is_joint = modem_is_joint(&link->modem) || link->modem.codebook.antennas;
    push_words(L, &(codebook){link->modem.p, link->modem.n, is_joint ? link->tx : 0, 0, words});
    return 1;
}

/* values_of(link): those that a scheme with a trellis can send, with repeats, up to a plot's fill.
 */
static int values_of(lua_State *L) {
    const trellis *t = &link_check(L, 1)->modem.by_value;
    luaL_argcheck(L, t->section, 1, "no trellis");
    lua_newtable(L);
    for (int cell = 1, count = 0; cell <= t->cells; cell++)
        for (int i = 0; i < t->section[cell].symbols && count < 8 * MAX_POINTS; i++) {
            push_element(L, t->section[cell].symbol[i], false);
            lua_rawseti(L, -2, ++count);
        }
    return 1;
}

/* set_of(link, is_first): by label, the points that a scheme with two sets sends on its pattern, or
 * off it. There are none off a pattern that fills the subblock. */
static int set_of(lua_State *L) {
    const link_modem *modem = &link_check(L, 1)->modem;
    luaL_argcheck(L, modem->scheme->has_two_sets, 1, "no two sets");
    const bool is_first = lua_toboolean(L, 2);
    int n = 0;
    while (n < modem->n && pattern_has(pattern_in(modem, 0), n) != is_first)
        n++;
    lua_newtable(L);
    for (int label = 0; n < modem->n && label < modem->constellation.size; label++) {
        cplx x[MAX_N];
        scheme_word(modem, (uint64_t)label << label_shift(modem, n), x);
        push_element(L, x[n], false);
        lua_rawseti(L, -2, label + 1);
    }
    return 1;
}

/* describe_word(link, word) for such a scheme. */
static int describe_word(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    luaL_argcheck(L, link->modem.scheme->describe, 1, "no trellis");
    uint64_t word =
        (uint64_t)luaL_checkinteger(L, 2) & UINT64_MAX >> (MAX_WORD_BITS - link->modem.p);
    imlab_error text = {""};
    link->modem.scheme->describe(&link->modem, word, &text);
    lua_pushstring(L, text.message);
    return 1;
}

void open_words(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"scale_words", scale_words},
                               {"measure_words", measure_words},
                               {"words_of", words_of},
                               {"values_of", values_of},
                               {"set_of", set_of},
                               {"describe_word", describe_word},
                               {0}},
                  0);
    set_integer(L, "max_codebook_bits", MAX_CODEBOOK_BITS);
}
