/* A child process that answers requests, from Lua. */
#include "io/child.h"
#include "bind/bind.h"

static const char type_name[] = "imlab.child";

enum { MOST_ARGUMENTS = 16, MOST_PARTS = 256 };

typedef struct {
    child child;
    bool asking; /* its listener, or a pause, could call back */
} lua_child;

/* A list of strings, which stay on the stack, with NULL behind them. */
static void read_words(lua_State *L, int list, char *words[MOST_ARGUMENTS + 1]) {
    luaL_checktype(L, list, LUA_TTABLE);
    luaL_checkstack(L, MOST_ARGUMENTS + LUA_MINSTACK, NULL);
    int count = 0;
    while (count < MOST_ARGUMENTS && lua_rawgeti(L, list, count + 1) != LUA_TNIL)
        words[count++] = (char *)check_path(L, lua_gettop(L));
    words[count] = NULL;
}

/* spawn(input, {program, arguments...}, {"NAME=value"...}) */
static int spawn(lua_State *L) {
    bytes input = bytes_check(L, 1);
    char *arguments[MOST_ARGUMENTS + 1], *settings[MOST_ARGUMENTS + 1];
    read_words(L, 2, arguments);
    read_words(L, 3, settings);
    luaL_argcheck(L, arguments[0], 2, "it names no program");
    lua_child *self = new_object(L, type_name, sizeof *self);
    imlab_error error;
    check_ok(L, child_start(&self->child, arguments, settings, input, &error), &error);
    return 1;
}

bytes message_part(lua_State *L, arena *memory) {
    const array *a = array_test(L, -1);
    if (!a) {
        luaL_checktype(L, -1, LUA_TSTRING);
        return bytes_check(L, -1);
    }
    int count = array_count(a);
    if (!a->is_real)
        return (bytes){(char *)a->data, (size_t)count * sizeof(cplx)};
    double *reals = TAKE(memory, double, count);
    if (!reals)
        raise_error(L, "not enough memory");
    for (int i = 0; i < count; i++)
        reals[i] = creal(a->data[i]);
    return (bytes){(char *)reals, (size_t)count * sizeof(double)};
}

/* Protected: (listener, descriptor, text) */
static int call_listener(lua_State *L) {
    const bytes *text = lua_touserdata(L, 3);
    lua_settop(L, 2);
    lua_pushlstring(L, text->data, text->size);
    lua_call(L, 2, 0);
    return 0;
}

/* No error may leave an exchange half done. */
static void hear(void *context, int descriptor, bytes text) {
    lua_State *L = context;
    lua_pushcfunction(L, call_listener);
    lua_pushvalue(L, 3);
    lua_pushinteger(L, descriptor);
    lua_pushlightuserdata(L, &text);
    if (lua_pcall(L, 3, 0, 0) != LUA_OK)
        lua_pop(L, 1);
}

/* ask(parts, listener) returns the answer. The listener gets a descriptor and what was printed. */
static int ask(lua_State *L) {
    lua_child *self = luaL_checkudata(L, 1, type_name);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 3);
    if (self->asking || !self->child.pid)
        raise_error(L, "its process %s", self->asking ? "is busy" : "has ended");
    arena *memory = scoped_arena(L);
    bytes parts[MOST_PARTS], answer = {0};
    int count = (int)MIN(lua_rawlen(L, 2), (size_t)MOST_PARTS);
    luaL_checkstack(L, count + LUA_MINSTACK, NULL);
    for (int i = 0; i < count; i++) {
        lua_rawgeti(L, 2, i + 1);
        parts[i] = message_part(L, memory);
    }
    imlab_error error;
    self->asking = true;
    bool ok = child_ask(&self->child, parts, count, (child_listener){hear, L}, &interrupt_signal,
                        memory, &answer, &error);
    self->asking = false;
    return push_bytes(L, ok, &answer, &error);
}

static int running(lua_State *L) {
    lua_child *self = luaL_checkudata(L, 1, type_name);
    lua_pushboolean(L, self->asking || child_is_running(&self->child));
    return 1;
}

static int stop(lua_State *L) {
    lua_child *self = luaL_checkudata(L, 1, type_name);
    if (!self->asking)
        child_stop(&self->child);
    return 0;
}

/* unpack_array(text, position, is_real, sizes...) returns it and the position after it. */
static int unpack_array(lua_State *L) {
    bytes text = bytes_check(L, 1);
    size_t start = (size_t)check_range(L, 2, "position", 1, (int)MIN(text.size, INT32_MAX)) - 1;
    array *a = array_new(L, check_sizes(L, 4), lua_toboolean(L, 3));
    size_t count = (size_t)array_count(a), step = a->is_real ? sizeof(double) : sizeof(cplx);
    luaL_argcheck(L, count * step <= text.size - start, 1, "it is cut short");
    if (!a->is_real)
        memcpy(a->data, text.data + start, count * step);
    for (size_t i = 0; a->is_real && i < count; i++)
        memcpy(&a->data[i], text.data + start + i * step, sizeof(double));
    lua_pushinteger(L, (lua_Integer)(start + count * step + 1));
    return 2;
}

void open_child(lua_State *L) {
    define_type(L, type_name, (luaL_Reg[]){{"ask", ask}, {"running", running}, {"stop", stop}, {0}},
                stop);
    luaL_setfuncs(L, (luaL_Reg[]){{"spawn", spawn}, {"unpack_array", unpack_array}, {0}}, 0);
}
