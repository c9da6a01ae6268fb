/* Bounds, closed forms and distance spectra, from Lua. */
#include "theory/theory.h"
#include "bind/bind.h"
#include "detect/complexity.h"
#include "theory/spectrum.h"

/* theory(link, kind, snr) returns the BERs, whether they take correlated
 * subcarriers for independent, and whether they take interference for white. */
static int curve(lua_State *L) {
    const array *points = array_check(L, 3, 1, "snr");
    theory_request request = {link_check(L, 1), NULL, array_count(points), &interrupt_signal};
    int kind = luaL_checkoption(L, 2, NULL, theory_names);
    double *snr = lua_newuserdatauv(L, 2 * (size_t)request.count * sizeof(double), 0);
    double *ber = snr + request.count;
    for (int i = 0; i < request.count; i++)
        snr[i] = creal(points->data[i]);
    request.snr = snr;
    imlab_error error;
    theory_answer answer = {.ber = ber};
    check_ok(L, theory_curve(kind, &request, &answer, &error), &error);
    lua_newtable(L);
    for (int i = 0; i < request.count; i++) {
        lua_pushnumber(L, ber[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_pushboolean(L, answer.ignores_correlation);
    lua_pushboolean(L, answer.whitens_interference);
    return 3;
}

/* The largest correlation within a subblock, or nothing where it is too small to matter. */
static int correlation(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    lua_pushnumber(L, subblock_correlation(&link->propagation));
    return subcarriers_are_correlated(&link->propagation);
}

static int free_spectrum(lua_State *L) {
    spectrum_free(luaL_checkudata(L, 1, "imlab.spectrum"));
    return 0;
}

static void push_entry(lua_State *L, const spectrum *s, int entry) {
    double total = 0;
    int subcarriers = 0;
    for (int n = 0; n < s->n; n++) {
        total += (double)s->distance[entry * s->n + n] * SPECTRUM_UNIT;
        subcarriers += s->distance[entry * s->n + n] > 0;
    }
    lua_newtable(L);
    set_number(L, "distance", total);
    set_integer(L, "subcarriers", subcarriers);
    set_number(L, "pairs", s->pairs[entry]);
    set_number(L, "bit_errors", s->bit_errors[entry]);
}

static int distances(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    spectrum *s = new_object(L, "imlab.spectrum", sizeof *s);
    lua_toclose(L, -1);
    imlab_error error;
    check_ok(L,
             spectrum_build(s, &link->modem, link->modem.streams, DISTANCES_SORTED,
                            &interrupt_signal, &error),
             &error);
    lua_newtable(L);
    for (int entry = 0; entry < s->count; entry++) {
        push_entry(L, s, entry);
        lua_rawseti(L, -2, entry + 1);
    }
    return 1;
}

/* complexities(link) returns a list of {detector=, count=, is_upper_bound=, is_published=}. */
static int complexities(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    complexity rows[MAX_COMPLEXITIES];
    const int count = detector_complexities(&link->receiver, rows);
    lua_newtable(L);
    for (int i = 0; i < count; i++) {
        lua_newtable(L);
        set_string(L, "detector", rows[i].detector);
        set_number(L, "count", rows[i].count);
        set_boolean(L, "is_upper_bound", rows[i].is_upper_bound);
        set_boolean(L, "is_published", rows[i].is_published);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

void open_theory(lua_State *L) {
    define_type(L, "imlab.spectrum", NULL, free_spectrum);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"theory", curve},
                               {"complexities", complexities},
                               {"spectrum", distances},
                               {"correlation", correlation},
                               {0}},
                  0);
    set_names(L, "theory_kinds", theory_names);
}
