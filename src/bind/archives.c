/* Files of named variables, .mat, .h5 and zip archives, from Lua. */
#include "bind/bind.h"
#include "io/elements.h"
#include "io/mat.h"
#include "io/zip.h"
#include <stdio.h>

/* Pushes an item as a string, an array or a table. Returns the next. */
static const mat_item *push_item(lua_State *L, const mat_item *item, int reasons) {
    const mat_item *next = mat_item_next(item);
    luaL_checkstack(L, 4, NULL);
    if (item->kind == MAT_ARRAY) {
        array_push(L, &(array){item->shape, item->is_real, (cplx *)mat_item_data(item)});
    } else if (item->kind == MAT_TEXT) {
        lua_pushlstring(L, mat_item_data(item), item->size);
    } else {
        lua_newtable(L);
    }
    if (item->kind == MAT_PASSED_OVER) {
        lua_pushvalue(L, -1);
        lua_pushlstring(L, mat_item_data(item), item->size);
        lua_rawset(L, reasons);
    }
    for (size_t i = 1; i <= item->members; i++) {
        item->kind == MAT_LIST ? lua_pushinteger(L, (lua_Integer)i)
                               : (void)lua_pushstring(L, next->name);
        next = push_item(L, next, reasons);
        lua_rawset(L, -3);
    }
    return next;
}

/* read_mat(path) returns the variables, and a table of reasons. What was passed over stands among
 * the variables as an empty table, which is its key in the reasons. */
static int read_mat(lua_State *L) {
    const char *path = check_path(L, 1);
    bytes items;
    imlab_error error;
    check_ok(L, mat_read(path, &interrupt_signal, scoped_arena(L), &items, &error), &error);
    lua_newtable(L);
    lua_newtable(L);
    int reasons = lua_gettop(L);
    for (const mat_item *item = (mat_item *)items.data; (char *)item < items.data + items.size;) {
        lua_pushstring(L, item->name);
        item = push_item(L, item, reasons);
        lua_rawset(L, reasons - 1);
    }
    return 2;
}

/* Reads a list of {name, string or array}, whose values stay alive in it. False is an empty row. */
static mat_variable *read_variables(lua_State *L, int list, arena *memory) {
    luaL_checktype(L, list, LUA_TTABLE);
    int count = (int)MIN(lua_rawlen(L, list), 1U << 20), top = lua_gettop(L);
    mat_variable *variables = TAKE(memory, mat_variable, count);
    if (!variables)
        raise_error(L, "not enough memory");
    for (int i = 0; i < count; i++, lua_settop(L, top)) {
        lua_rawgeti(L, list, i + 1);
        luaL_checktype(L, -1, LUA_TTABLE);
        lua_rawgeti(L, top + 1, 1);
        snprintf(variables[i].name, MAT_NAME_SIZE, "%s", luaL_checkstring(L, -1));
        if (lua_rawgeti(L, top + 1, 2) == LUA_TSTRING)
            variables[i].text = bytes_check(L, -1);
        else
            variables[i].array =
                array_test(L, -1) ? *array_test(L, -1) : (array){{1, {0}}, true, NULL};
    }
    return variables;
}

/* encode_mat(variables, struct_name, fields, records, may_stop): a checkpoint is written in spite
 * of Ctrl-C. */
static int encode_mat(lua_State *L) {
    lua_settop(L, 5);
    arena *memory = scoped_arena(L);
    mat_contents contents = {.variables = read_variables(L, 1, memory),
                             .count = (int)lua_rawlen(L, 1)};
    if (!lua_isnil(L, 2)) {
        contents.struct_name = luaL_checkstring(L, 2);
        contents.fields = read_variables(L, 3, memory);
        contents.records = check_range(L, 4, "records", 1, 1 << 16);
        contents.field_count = (int)lua_rawlen(L, 3) / contents.records;
    }
    if (MAX(contents.count, contents.field_count) > MAT_MOST_VARIABLES)
        raise_error(L, "a .mat file takes up to %d variables", MAT_MOST_VARIABLES);
    bytes out;
    imlab_error error;
    return push_bytes(
        L,
        mat_encode(&contents, lua_toboolean(L, 5) ? &interrupt_signal : NULL, memory, &out, &error),
        &out, &error);
}

static const char zip_type[] = "imlab.zip";

static int close_zip(lua_State *L) {
    zip_close(luaL_checkudata(L, 1, zip_type));
    return 0;
}

static int open_zip(lua_State *L) {
    const char *path = check_path(L, 1);
    imlab_error error;
    check_ok(L, zip_open(new_object(L, zip_type, sizeof(zip_reader)), path, &error), &error);
    return 1;
}

/* next() returns the next member's name and size, or nothing. */
static int next_member(lua_State *L) {
    zip_reader *reader = luaL_checkudata(L, 1, zip_type);
    imlab_error error;
    interrupt_check(L);
    check_ok(L, zip_next(reader, &error), &error);
    lua_pushstring(L, reader->name);
    lua_pushinteger(L, (lua_Integer)MIN(reader->size, (size_t)LUA_MAXINTEGER));
    return reader->at_end ? 0 : 2;
}

/* read(bytes): the start of that member. */
static int read_member(lua_State *L) {
    const zip_reader *reader = luaL_checkudata(L, 1, zip_type);
    size_t most = (size_t)check_range(L, 2, "bytes", 0, 1 << 30);
    imlab_error error;
    bytes content;
    return push_bytes(L, zip_read(reader, most, scoped_arena(L), &content, &error), &content,
                      &error);
}

static int most_elements(lua_State *L) {
    lua_pushnumber(L, most_elements_in((size_t)luaL_checkinteger(L, 1)));
    return 1;
}

void open_archives(lua_State *L) {
    static const luaL_Reg functions[] = {{"read_mat", read_mat},
                                         {"encode_mat", encode_mat},
                                         {"zip", open_zip},
                                         {"most_elements_in", most_elements},
                                         {0}};
    define_type(L, zip_type, (luaL_Reg[]){{"next", next_member}, {"read", read_member}, {0}},
                close_zip);
    luaL_setfuncs(L, functions, 0);
    set_integer(L, "max_elements", ARRAY_MAX_COUNT);
}
