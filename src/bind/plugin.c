/* Users' shared objects, and the hash that tells versions of users' code apart. */
#include "io/plugin.h"

#include "base/hash.h"
#include "bind/bind.h"
#include <inttypes.h>

static const char type_name[] = "imlab.plugin";

void *plugin_entry(lua_State *L, int index) {
    const plugin *p = luaL_checkudata(L, index, type_name);
    if (!p->library || !p->entry)
        raise_error(L, "the shared object is closed");
    return p->entry;
}

static int close_plugin(lua_State *L) {
    plugin_close(luaL_checkudata(L, 1, type_name));
    return 0;
}

/* From {name=, text=} or {name=, numbers=} on top, which keeps the strings alive. */
static imlab_option read_option(lua_State *L, arena *memory) {
    const int entry = lua_gettop(L);
    lua_getfield(L, entry, "name");
    lua_getfield(L, entry, "text");
    imlab_option option = {luaL_checkstring(L, -2), luaL_optstring(L, -1, NULL)};
    if (option.text)
        return option;
    const array *given = array_field(L, entry, "numbers", 1);
    double *numbers = TAKE(memory, double, array_count(given));
    option.count = array_count(given);
    for (int i = 0; numbers && i < option.count; i++)
        numbers[i] = creal(given->data[i]);
    option.numbers = numbers;
    return option;
}

/* plugin(path, content, kind, entry, options) */
static int open_plugin(lua_State *L) {
    const char *path = check_path(L, 1);
    bytes content = bytes_check(L, 2);
    const plugin_kind kind = {luaL_checkstring(L, 3), luaL_checkstring(L, 4)};
    luaL_checktype(L, 5, LUA_TTABLE);
    const int count = (int)lua_rawlen(L, 5);
    arena *memory = scoped_arena(L);
    imlab_option *options = TAKE(memory, imlab_option, count);
    for (int i = 0, top = lua_gettop(L); options && i < count; i++, lua_settop(L, top)) {
        lua_rawgeti(L, 5, i + 1);
        options[i] = read_option(L, memory);
    }
    imlab_error error;
    plugin *p = new_object(L, type_name, sizeof(plugin));
    check_ok(L,
             arena_check(memory, &error) && plugin_open(p, kind, path, content, &error) &&
                 plugin_configure(p, path, options, count, &error),
             &error);
    return 1;
}

/* hash(string or array) */
static int hash(lua_State *L) {
    const array *a = array_test(L, 1);
    size_t size = a ? (size_t)array_count(a) * sizeof(cplx) : 0;
    const void *data = a ? (const void *)a->data : luaL_checklstring(L, 1, &size);
    char text[17];
    snprintf(text, sizeof text, "%016" PRIx64, hash_bytes(HASH_START, data, size));
    lua_pushstring(L, text);
    return 1;
}

void open_plugins(lua_State *L) {
    define_type(L, type_name, NULL, close_plugin);
    luaL_setfuncs(L, (luaL_Reg[]){{"plugin", open_plugin}, {"hash", hash}, {0}}, 0);
}
