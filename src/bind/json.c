/* Plain Lua data to and from JSON, on Jansson. An empty table is a list, and null is nil. */
#include "bind/bind.h"
#include <jansson.h>

static const char type_name[] = "imlab.json";
enum { DEEPEST = 32 };

static int collect(lua_State *L) {
    json_t **root = luaL_checkudata(L, 1, type_name);
    json_decref(*root);
    *root = NULL;
    return 0;
}

static json_t **scoped_json(lua_State *L) {
    json_t **root = new_object(L, type_name, sizeof(json_t *));
    lua_toclose(L, -1);
    return root;
}

static void push_json(lua_State *L, json_t *value, int depth) {
    if (depth > DEEPEST || !lua_checkstack(L, 4))
        raise_error(L, "it is nested more than %d deep", DEEPEST);
    switch (json_typeof(value)) {
    case JSON_STRING: lua_pushstring(L, json_string_value(value)); break;
    case JSON_INTEGER: lua_pushinteger(L, json_integer_value(value)); break;
    case JSON_REAL: lua_pushnumber(L, json_real_value(value)); break;
    case JSON_TRUE:
    case JSON_FALSE: lua_pushboolean(L, json_is_true(value)); break;
    case JSON_NULL: lua_pushnil(L); break;
    default:
        lua_newtable(L);
        for (size_t i = 0; i < json_array_size(value); i++) {
            push_json(L, json_array_get(value, i), depth + 1);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
        for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
            push_json(L, json_object_iter_value(at), depth + 1);
            lua_setfield(L, -2, json_object_iter_key(at));
        }
    }
}

static int decode(lua_State *L) {
    size_t size = 0;
    const char *text = luaL_checklstring(L, 1, &size);
    json_t **root = scoped_json(L);
    json_error_t error;
    *root = json_loadb(text, size, JSON_REJECT_DUPLICATES, &error);
    if (!*root)
        raise_error(L, "line %d: %s", error.line, error.text);
    push_json(L, *root, 0);
    return 1;
}

/* The value on top of the stack. Calls nothing that can raise an error; NULL is failure. */
static json_t *to_json(lua_State *L, int depth) {
    switch (lua_type(L, -1)) {
    case LUA_TSTRING: return json_string(lua_tostring(L, -1));
    case LUA_TBOOLEAN: return json_boolean(lua_toboolean(L, -1));
    case LUA_TNUMBER:
        return lua_isinteger(L, -1) ? json_integer(lua_tointeger(L, -1))
                                    : json_real(lua_tonumber(L, -1));
    case LUA_TTABLE: break;
    default: return NULL;
    }
    int table = lua_gettop(L), failed = depth > DEEPEST || !lua_checkstack(L, 4);
    json_t *list = json_array(), *object = json_object();
    for (size_t i = 1; !failed && i <= lua_rawlen(L, table); i++, lua_pop(L, 1)) {
        lua_rawgeti(L, table, (lua_Integer)i);
        failed = json_array_append_new(list, to_json(L, depth + 1));
    }
    for (lua_pushnil(L); !failed && lua_next(L, table); lua_pop(L, 1))
        if (lua_type(L, -2) == LUA_TSTRING)
            failed = json_object_set_new(object, lua_tostring(L, -2), to_json(L, depth + 1));
    lua_settop(L, table);
    json_t *result = failed ? NULL : json_incref(json_object_size(object) ? object : list);
    json_decref(list);
    json_decref(object);
    return result;
}

/* encode(value, compact): compact text is one line of ASCII. */
static int encode(lua_State *L) {
    size_t flags =
        JSON_SORT_KEYS | (lua_toboolean(L, 2) ? JSON_COMPACT | JSON_ENSURE_ASCII : JSON_INDENT(1));
    json_t **root = scoped_json(L);
    lua_pushvalue(L, 1);
    *root = to_json(L, 0);
    size_t size = *root ? json_dumpb(*root, NULL, 0, flags) : 0;
    if (size == 0)
        raise_error(
            L, "the data holds something that JSON cannot, such as NaN or text that is not UTF-8");
    luaL_Buffer buffer;
    json_dumpb(*root, luaL_buffinitsize(L, &buffer, size), size, flags);
    luaL_pushresultsize(&buffer, size);
    return 1;
}

void open_json(lua_State *L) {
    define_type(L, type_name, NULL, collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"decode_json", decode}, {"encode_json", encode}, {0}}, 0);
}
