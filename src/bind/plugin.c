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

/* plugin(path, content, kind, entry) */
static int open_plugin(lua_State *L) {
    const char *path = check_path(L, 1);
    bytes content = bytes_check(L, 2);
    const plugin_kind kind = {luaL_checkstring(L, 3), luaL_checkstring(L, 4)};
    imlab_error error;
    check_ok(L, plugin_open(new_object(L, type_name, sizeof(plugin)), kind, path, content, &error),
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
