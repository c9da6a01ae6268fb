/* A file of samples, from Lua. Messages leave its name to the caller. */
#include "bind/bind.h"

static const char type_name[] = "imlab.samples";

const sample_file *samples_check(lua_State *L, int index) {
    const sample_file *file = luaL_checkudata(L, index, type_name);
    if (!file->is_open)
        raise_error(L, "the file is closed");
    return file;
}

static int collect(lua_State *L) {
    samples_close(luaL_checkudata(L, 1, type_name));
    return 0;
}

/* samples(path, type, channels, header bytes, trailing bytes) */
static int make(lua_State *L) {
    const char *path = check_path(L, 1);
    const lua_Integer header = luaL_optinteger(L, 4, 0), trailer = luaL_optinteger(L, 5, 0);
    luaL_argcheck(L, MIN(header, trailer) >= 0 && MAX(header, trailer) < INT64_C(1) << 60, 4,
                  "out of range");
    sample_format format;
    imlab_error error;
    check_ok(L,
             sample_format_parse(&format, luaL_checkstring(L, 2),
                                 check_range(L, 3, "channels", 1, MAX_CHANNELS), &error),
             &error);
    lua_gc(L, LUA_GCSTEP, 1024); /* Lua cannot see that descriptors run out */
    sample_file *file = new_object(L, type_name, sizeof *file);
    check_ok(L, samples_open(file, path, format, header, trailer, &error), &error);
    return 1;
}

static int describe(lua_State *L) {
    const sample_file *file = samples_check(L, 1);
    lua_newtable(L);
    set_integer(L, "channels", file->format.channels);
    set_integer(L, "length", file->length);
    set_boolean(L, "is_real", file->format.is_real);
    set_boolean(L, "is_cut", file->is_cut);
    set_boolean(L, "has_changed", samples_have_changed(file));
    set_string(L, "comment", file->comment);
    if (file->rate > 0)
        set_number(L, "rate", file->rate);
    return 1;
}

/* read(first, count) returns [i][channel]. Samples count from 0. */
static int read_samples(lua_State *L) {
    const sample_file *file = samples_check(L, 1);
    const lua_Integer first = luaL_checkinteger(L, 2);
    luaL_argcheck(L, first >= 0 && first <= file->length, 2, "outside the file");
    const int count = check_range(L, 3, "count", 1, ARRAY_MAX_COUNT / file->format.channels);
    array *values = array_new(L, (shape){2, {count, file->format.channels}}, file->format.is_real);
    imlab_error error;
    check_ok(L, samples_read(file, first, count, values->data, &error), &error);
    return 1;
}

void open_samples(lua_State *L) {
    define_type(L, type_name, (luaL_Reg[]){{"describe", describe}, {"read", read_samples}, {0}},
                collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"samples", make}, {0}}, 0);
}
