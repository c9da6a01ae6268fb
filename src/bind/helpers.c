/* The small helpers that bind.h declares. */
#include "bind/bind.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void raise_error(lua_State *L, const char *format, ...) {
    imlab_error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    lua_pushstring(L, error.message);
    lua_error(L);
    abort();
}

void define_type(lua_State *L, const char *name, const luaL_Reg *methods, lua_CFunction collect) {
    luaL_newmetatable(L, name);
    set_string(L, "__metatable", name);
    lua_newtable(L);
    if (methods)
        luaL_setfuncs(L, methods, 0);
    lua_setfield(L, -2, "__index");
    luaL_setfuncs(L, (luaL_Reg[]){{"__gc", collect}, {"__close", collect}, {0}}, 0);
    lua_pop(L, 1);
}

void *new_object(lua_State *L, const char *type, size_t size) {
    void *object = memset(lua_newuserdatauv(L, size, 1), 0, size);
    luaL_setmetatable(L, type);
    return object;
}

static int free_arena(lua_State *L) {
    arena_free(luaL_checkudata(L, 1, "imlab.arena"));
    return 0;
}

arena *scoped_arena(lua_State *L) {
    if (luaL_getmetatable(L, "imlab.arena") == LUA_TNIL)
        define_type(L, "imlab.arena", NULL, free_arena);
    lua_pop(L, 1);
    arena *memory = new_object(L, "imlab.arena", sizeof *memory);
    lua_toclose(L, -1);
    return memory;
}

void set_integer(lua_State *L, const char *key, int64_t value) {
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void set_number(lua_State *L, const char *key, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void set_string(lua_State *L, const char *key, const char *value) {
    lua_pushstring(L, value);
    lua_setfield(L, -2, key);
}

void set_boolean(lua_State *L, const char *key, bool value) {
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

void set_names(lua_State *L, const char *key, const char *const *names) {
    lua_newtable(L);
    for (int i = 0; names[i]; i++) {
        lua_pushstring(L, names[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, key);
}

int64_t get_integer(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    int64_t value = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

double get_number(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

bool get_flag(lua_State *L, int index, const char *key) {
    bool is_true = lua_getfield(L, index, key) == LUA_TBOOLEAN && lua_toboolean(L, -1);
    lua_pop(L, 1);
    return is_true;
}

int check_range(lua_State *L, int index, const char *name, int least, int most) {
    int is_whole = 0;
    lua_Integer value = lua_tointegerx(L, index, &is_whole);
    if (lua_type(L, index) != LUA_TNUMBER || !is_whole || value < least || value > most)
        raise_error(L, "%s = %.40s is not allowed; use a whole number from %d to %d", name,
                    lua_type(L, index) == LUA_TNUMBER ? luaL_tolstring(L, index, NULL)
                                                      : luaL_typename(L, index),
                    least, most);
    return (int)value;
}

const char *check_path(lua_State *L, int index) {
    size_t size = 0;
    const char *path = luaL_checklstring(L, index, &size);
    if (size == 0 || strlen(path) != size)
        raise_error(L, "a file name must not be empty or hold a zero byte");
    return path;
}
