/* Building links from Lua tables, and reading them back. */
#include "bind/bind.h"
#include "channel/amplifier.h"
#include "detect/detect.h"
#include "equalize/users.h"
#include "estimate/users.h"
#include "link/design.h"
#include "setup/label.h"
#include "setup/params.h"
#include "setup/pilots.h"
#include "setup/revision.h"
#include "sweep/effort.h"
#include "waveform/waveform.h"

static const char type_name[] = "imlab.link";

const imlab_link *link_check(lua_State *L, int index) {
    const imlab_link *link = *(imlab_link **)luaL_checkudata(L, index, type_name);
    if (!link)
        raise_error(L, "the link is closed");
    return link;
}

const kernel_set *kernels_check(lua_State *L, int index) {
    if (!lua_toboolean(L, index))
        return NULL;
    imlab_error error;
    const kernel_set *set =
        kernels_find(lua_isstring(L, index) ? lua_tostring(L, index) : NULL, &error);
    check_ok(L, set, &error);
    return set;
}

static int collect(lua_State *L) {
    imlab_link **handle = luaL_checkudata(L, 1, type_name);
    imlab_link_close(*handle);
    *handle = NULL;
    return 0;
}

static param_value value_on_top(lua_State *L) {
    switch (lua_type(L, -1)) {
    case LUA_TNUMBER: return (param_value){.type = GIVEN_NUMBER, .number = lua_tonumber(L, -1)};
    case LUA_TBOOLEAN: return (param_value){.type = GIVEN_FLAG, .number = lua_toboolean(L, -1)};
    case LUA_TSTRING:
        if (strlen(lua_tostring(L, -1)) == lua_rawlen(L, -1))
            return (param_value){.type = GIVEN_STRING, .text = lua_tostring(L, -1)};
        return (param_value){.type = GIVEN_OTHER, .text = "a string with a zero byte"};
    case LUA_TTABLE: return (param_value){.type = GIVEN_OTHER, .text = "a table"};
    default: return (param_value){.type = GIVEN_OTHER, .text = luaL_typename(L, -1)};
    }
}

static bool set_rows(lua_State *L, imlab_link *link, int data, imlab_error *error) {
    const array *rows = array_field(L, data, "rows", 2);
    int *indices = lua_newuserdatauv(L, (size_t)array_count(rows) * sizeof(int), 0);
    for (int i = 0; i < array_count(rows); i++)
        indices[i] = (int)fmax(-1e9, fmin(1e9, creal(rows->data[i])));
    lua_getfield(L, data, "n");
    link->modem.lut = CUSTOM;
    return mapping_from_rows(&link->modem.mapping, check_range(L, -1, "n", 1, MAX_N), indices,
                             rows->shape.dims[0], rows->shape.dims[1], &link->memory, error);
}

/* A codebook, constellation, table, channel or piece of code given as data, on top of the stack.
 */
static bool set_custom(lua_State *L, imlab_link *link, const char *key, imlab_error *error) {
    int data = lua_gettop(L);
    if (!strcmp(key, "lut"))
        return set_rows(L, link, data, error);
    if (!strcmp(key, "channel"))
        return channel_bind(L, link, error);
    if (!strcmp(key, "scheme")) {
        link->modem.scheme = &users_scheme;
        return codebook_from_array(&link->modem.codebook, array_field(L, data, "words", ANY_RANK),
                                   (uint64_t)get_integer(L, data, "index_mask"), &link->memory,
                                   error);
    }
    if (!strcmp(key, "mod")) {
        const array *points = array_field(L, data, "points", 1);
        link->modem.mod = CUSTOM;
        return constellation_from_points(&link->modem.constellation, points->data,
                                         array_count(points), error);
    }
    if (!strcmp(key, "detector")) {
        link->receiver.detector = &users_detector;
        user_detector_bind(L, &link->receiver.user);
        link->receiver.user.tally = TAKE(&link->memory, llr_tally, 1);
        return arena_check(&link->memory, error);
    }
    if (!strcmp(key, "estimator")) {
        link->receiver.estimator = &users_estimator;
        user_estimator_bind(L, &link->receiver.own_estimator);
        return true;
    }
    if (!strcmp(key, "equalizer")) {
        link->receiver.equalizer = &users_equalizer;
        user_equalizer_bind(L, &link->receiver.own_equalizer);
        return true;
    }
    link_side side = strcmp(key, "tx_stage") ? RX_SIDE : TX_SIDE;
    *(side == TX_SIDE ? &link->radio.tx_stage : &link->radio.rx_stage) = CUSTOM;
    user_stage_bind(L, &link->radio.own_stage[side]);
    return true;
}

/* link(values, custom, is_recorded): the first two are by parameter key. The link keeps `custom`,
 * in which it may point. */
static int make(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    const bool is_recorded = lua_toboolean(L, 3);
    lua_settop(L, 2);
    imlab_error error;
    imlab_link **handle = new_object(L, type_name, sizeof(imlab_link *));
    imlab_link *link = *handle = link_begin(&error);
    check_ok(L, link, &error);
    link->radio.is_recorded = is_recorded;
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, 3, 1);
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        const param *p = param_find(luaL_tolstring(L, -2, NULL), &error);
        lua_pop(L, 1);
        check_ok(L, p && param_set(link, p, value_on_top(L), &error), &error);
    }
    for (const param *p = params; p->key; p++, lua_settop(L, 3))
        if (p->also && lua_getfield(L, 2, p->key) == LUA_TTABLE)
            check_ok(L, set_custom(L, link, p->key, &error), &error);
    check_ok(L, link_finish(link, &error), &error);
    luaL_argcheck(L, !is_recorded || estimator_learns(&link->receiver), 3, "it needs an estimator");
    lua_gc(L, LUA_GCSTEP, (int)(sizeof *link / 1024)); /* Lua cannot see what the link holds */
    return 1;
}

static void set_reals(lua_State *L, const char *key, const double *values, int count) {
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, key);
}

static void set_parameter(lua_State *L, const imlab_link *link, const param *p) {
    param_value value = param_get(link, p);
    if (value.type == GIVEN_STRING)
        set_string(L, p->key, value.text);
    else if (value.type == GIVEN_FLAG)
        set_boolean(L, p->key, value.number != 0);
    else if (value.type == GIVEN_NUMBER && value.number == floor(value.number))
        set_integer(L, p->key, (int64_t)value.number);
    else if (value.type == GIVEN_NUMBER)
        set_number(L, p->key, value.number);
}

/* Sets `takes` to the set of the scheme's own parameters that have a say. */
static void set_takes(lua_State *L, const scheme_kind *scheme) {
    static const struct {
        const char *key;
        unsigned flag;
    } keys[] = {
        {"n", TAKES_N}, {"k", TAKES_K}, {"lut", TAKES_K}, {"illegal", TAKES_K}, {"mod", TAKES_MOD}};
    lua_newtable(L);
    for (int i = 0; i < LENGTH(keys); i++)
        set_boolean(L, keys[i].key, scheme->takes & keys[i].flag);
    lua_setfield(L, -2, "takes");
}

static void set_grid(lua_State *L, const imlab_link *link) {
    set_integer(L, "training", link->grid.training);
    if (link->grid.training && !param_is_given(link, "symbols"))
        set_integer(L, "symbols_at_rest", grid_symbols_at_rest(&link->grid));
    else if (link->grid.training)
        set_integer(L, "trackable_symbols", link_trackable_symbols(link, link->grid.symbols));
    if (link->grid.pilot_spacing) {
        set_integer(L, "widest_pilot_spacing", pilots_widest_spacing(&link->propagation));
        set_integer(L, "longest_pilot_period", pilots_longest_period(&link->receiver));
    }
    set_integer(L, "frame_symbols", grid_frame_symbols(&link->grid));
    set_boolean(L, "has_map", waveform_spreading(&link->grid) != OVER_ONE);
    set_boolean(L, "has_chirp", link->grid.waveform && link->grid.waveform->takes_chirp);
    set_boolean(L, "spreads_over_frame", waveform_spreading(&link->grid) == OVER_FRAME);
}

/* The parameters that have plain values, and what they resolve to. */
static int describe(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    lua_newtable(L);
    for (const param *p = params; p->key; p++)
        set_parameter(L, link, p);
    set_integer(L, "p1", link->modem.p1);
    set_integer(L, "p2", link->modem.p2);
    set_integer(L, "subblocks", link->grid.subblocks);
    set_integer(L, "h_rows", link->receiver.h_rows);
    set_grid(L, link);
    set_integer(L, "bits_per_frame", link->modem.message_bits);
    set_integer(L, "channel_bits", link->modem.channel_bits);
    set_number(L, "efficiency", imlab_link_efficiency(link));
    set_number(L, "esn0_offset", link_esn0_offset(link));
    set_integer(L, "streams", link->modem.streams);
    set_integer(L, "label_bits", link->modem.label_bits);
    set_boolean(L, "has_patterns", scheme_is(&link->modem, SCHEME_PATTERNS));
    set_boolean(L, "has_two_sets", link->modem.scheme->has_two_sets);
    set_string(L, "row_shows", link->modem.scheme->row_shows);
    set_boolean(L, "has_equalizer", link->receiver.equalizer != NULL);
    set_boolean(L, "has_list", link->receiver.detector->has_list);
    set_string(L, "scheme_name", scheme_name(&link->modem));
    set_takes(L, link->modem.scheme);
    lua_newtable(L);
    set_integer(L, "n", link->modem.mapping.n);
    set_integer(L, "k", link->modem.mapping.k);
    set_integer(L, "p1", link->modem.mapping.p1);
    lua_setfield(L, -2, "table");
    set_boolean(L, "combinatorial", link->modem.mapping.combinatorial);
    set_boolean(L, "truncates",
                link->modem.illegal == ILLEGAL_TRUNCATE && link->modem.mapping.has_illegal);
    set_boolean(L, "knows_h", receiver_knows_h(&link->receiver));
    set_boolean(L, "extra_noise", receiver_sees_extra_noise(&link->receiver));
    set_boolean(L, "peaks_are_unusual",
                link->radio.has_amplifier && !amplifier_gets_gaussian_samples(&link->radio));
    set_integer(L, "draws", link->propagation.draws.count);
    set_boolean(L, "lacks_interference",
                link->propagation.draws.statistics &&
                    link->propagation.draws.statistics->outlasts_prefix);
    set_number(L, "span", profile_span(&link->propagation.profile));
    set_reals(L, "delays", link->propagation.profile.delay, link->propagation.profile.count);
    array *points = array_new(L, (shape){1, {link->modem.constellation.size}}, false);
    COPY(points->data, link->modem.constellation.points, link->modem.constellation.size);
    array_freeze(points);
    lua_setfield(L, -2, "points");
    return 1;
}

/* link:cells(symbol) has a letter for each subcarrier: D for data, T for training, a dot, or for a
 * pilot its antenna as a small letter from a. */
static int push_cells(lua_State *L) {
    const link_grid *grid = &link_check(L, 1)->grid;
    const lua_Integer symbol = luaL_checkinteger(L, 2);
    luaL_argcheck(L, symbol >= 1 && symbol <= grid_frame_symbols(grid), 2, "no such symbol");
    static const char letters[] = {[CELL_EMPTY] = '.', [CELL_DATA] = 'D', [CELL_TRAINING] = 'T'};
    luaL_Buffer text;
    char *cells = luaL_buffinitsize(L, &text, (size_t)grid->nfft);
    for (int k = 0; k < grid->nfft; k++)
        cells[k] = letters[grid->symbol[symbol - 1].layout->cell[k]];
    for (int k = 0; k < grid->used; k++) {
        const int t = grid_pilot_antenna(grid, (int)symbol - 1, k);
        if (t != NO_PILOT)
            cells[grid_used_subcarrier(grid, k)] = (char)('a' + t);
    }
    luaL_pushresultsize(&text, (size_t)grid->nfft);
    return 1;
}

/* The default label as a list of {key=, text=}. */
static int push_label_parts(lua_State *L) {
    label_parts parts;
    link_label_parts(link_check(L, 1), &parts);
    lua_newtable(L);
    for (int i = 0; i < parts.count; i++) {
        size_t start = MIN(parts.starts[i] + (i > 0), parts.starts[i + 1]); /* past the space */
        lua_newtable(L);
        set_string(L, "key", parts.keys[i]);
        lua_pushlstring(L, parts.text.message + start, parts.starts[i + 1] - start);
        lua_setfield(L, -2, "text");
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* Once a user's detector has answered enough words: {counted=, against=} for each bit of a word.
 * The count then starts again. */
static int take_llr_tallies(lua_State *L) {
    enum { FEWEST_WORDS = 32 };
    const imlab_link *link = link_check(L, 1);
    llr_tally *tally = link->receiver.user.tally;
    if (!tally || tally->words < FEWEST_WORDS)
        return 0;
    lua_createtable(L, link->modem.p, 0);
    for (int bit = 0; bit < link->modem.p; bit++) {
        lua_newtable(L);
        set_integer(L, "against", atomic_exchange(&tally->against[bit], 0));
        set_integer(L, "counted", atomic_exchange(&tally->counted[bit], 0));
        lua_rawseti(L, -2, bit + 1);
    }
    tally->words = 0;
    return 1;
}

/* corrected_since(revision, takes_llrs) returns what has been, or nil. */
static int corrected_since(lua_State *L) {
    const char *reason = NULL;
    imlab_error error;
    check_ok(L,
             revision_check(link_check(L, 1), check_range(L, 2, "revision", 1, REVISION),
                            lua_toboolean(L, 3), &reason, &error),
             &error);
    lua_pushstring(L, reason);
    return 1;
}

/* effort(on_fast_engine, soft) returns nothing unless a frame is slow. */
static int effort(lua_State *L) {
    const frame_effort e =
        effort_of_frame(link_check(L, 1), lua_toboolean(L, 2), lua_toboolean(L, 3));
    if (e.seconds < SLOW_FRAME)
        return 0;
    lua_newtable(L);
    set_number(L, "seconds", e.seconds);
    if (e.quicker) {
        set_string(L, "quicker", e.quicker->entry.name);
        set_number(L, "quicker_seconds", e.quicker_seconds);
    }
    return 1;
}

static int n0(lua_State *L) {
    lua_pushnumber(L, imlab_link_n0(link_check(L, 1), luaL_checknumber(L, 2)));
    return 1;
}

static void push_pattern(lua_State *L, uint64_t pattern) {
    lua_newtable(L);
    for (int i = 1; pattern; i++) {
        lua_pushinteger(L, pattern_pop(&pattern) + 1);
        lua_rawseti(L, -2, i);
    }
}

/* The active subcarriers of an index value from 0. */
static int pattern(lua_State *L) {
    const mapping *m = &link_check(L, 1)->modem.mapping;
    push_pattern(L, mapping_pattern(m, (uint64_t)luaL_checkinteger(L, 2) % m->count));
    return 1;
}

static int best_index(lua_State *L) {
    const mapping *m = &link_check(L, 1)->modem.mapping;
    const array *given = array_check_shape(L, 2, (shape){1, {m->n}}, "the scores", "[n]");
    double score[MAX_N];
    for (int n = 0; n < m->n; n++)
        score[n] = creal(given->data[n]);
    lua_pushinteger(L, (lua_Integer)mapping_best(m, score));
    return 1;
}

/* design(n, k, size, seed) */
static int design(lua_State *L) {
    int n = check_range(L, 1, "n", 1, MAX_N), k = check_range(L, 2, "k", 1, n);
    int size = check_range(L, 3, "size", 1, MAX_DESIGNED_ROWS);
    uint64_t rows[MAX_DESIGNED_ROWS], seed = (uint64_t)luaL_checkinteger(L, 4);
    imlab_error error;
    check_ok(L, design_table(n, k, size, seed, &interrupt_signal, rows, &error), &error);
    lua_newtable(L);
    for (int row = 0; row < size; row++) {
        push_pattern(L, rows[row]);
        lua_rawseti(L, -2, row + 1);
    }
    return 1;
}

/* Sets `choices` to the names, and `kinds` to what the registry, if any, says of each name. */
static void set_choices(lua_State *L, const param *p) {
    lua_newtable(L);
    for (int i = 0; param_choice(p, i); i++) {
        lua_pushstring(L, param_choice(p, i));
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "choices");
    lua_newtable(L);
    for (int i = 0; p->registry && p->registry[i]; i++) {
        lua_newtable(L);
        set_string(L, "help", p->registry[i]->help);
        set_boolean(L, "for_checking", p->registry[i]->for_checking);
        if (p->registry == scheme_registry)
            set_takes(L, (const scheme_kind *)p->registry[i]);
        lua_setfield(L, -2, p->registry[i]->name);
    }
    lua_setfield(L, -2, "kinds");
}

static void set_parameter_table(lua_State *L) {
    lua_newtable(L);
    for (const param *p = params; p->key; p++) {
        imlab_error allowed = {""};
        param_describe(p, &allowed);
        lua_newtable(L);
        set_string(L, "key", p->key);
        set_string(L, "default", p->initial);
        set_string(L, "allowed", allowed.message);
        set_string(L, "help", p->help);
        set_string(L, "heading", p->heading);
        set_boolean(L, "optional", p->optional);
        set_boolean(L, "is_basic", p->is_basic);
        if (p->kind == PARAM_CHOICE)
            set_choices(L, p);
        lua_rawseti(L, -2, p - params + 1);
    }
    lua_setfield(L, -2, "parameters");
}

void open_link(lua_State *L) {
    define_type(L, type_name,
                (luaL_Reg[]){{"describe", describe},
                             {"cells", push_cells},
                             {"label_parts", push_label_parts},
                             {"n0", n0},
                             {"effort", effort},
                             {"corrected_since", corrected_since},
                             {"take_llr_tallies", take_llr_tallies},
                             {"pattern", pattern},
                             {"best_index", best_index},
                             {0}},
                collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"link", make}, {"design", design}, {0}}, 0);
    set_parameter_table(L);
    set_integer(L, "revision", REVISION);
    set_integer(L, "min_snr", MIN_SNR);
    set_integer(L, "max_label", MAX_LABEL);
    set_integer(L, "max_snr", MAX_SNR);
    set_integer(L, "max_rows", MAX_TABLE_ROWS);
    set_integer(L, "max_n", MAX_N);
}
