/* The gnuplot process, from Lua. */
#include "plot/gnuplot.h"
#include "bind/bind.h"

static const char type_name[] = "imlab.gnuplot";

static int start(lua_State *L) {
    imlab_error error;
    check_ok(L, gnuplot_start(new_object(L, type_name, sizeof(gnuplot)), &error), &error);
    return 1;
}

/* send(text) returns the number of bytes taken, or -1. */
static int send_text(lua_State *L) {
    size_t size = 0;
    const char *text = luaL_checklstring(L, 2, &size);
    lua_pushinteger(L, gnuplot_send(luaL_checkudata(L, 1, type_name), text, size));
    return 1;
}

/* written("output" or "messages"): all of it so far. */
static int written(lua_State *L) {
    const gnuplot *g = luaL_checkudata(L, 1, type_name);
    int fd = luaL_checkoption(L, 2, NULL, (const char *[]){"output", "messages", NULL})
                 ? g->messages
                 : g->output;
    bytes text;
    imlab_error error;
    check_ok(L, file_read_open(fd, "gnuplot's output", 1 << 28, scoped_arena(L), &text, &error),
             &error);
    lua_pushlstring(L, text.data, text.size);
    return 1;
}

static int running(lua_State *L) {
    lua_pushboolean(L, gnuplot_is_running(luaL_checkudata(L, 1, type_name)));
    return 1;
}

static int release(lua_State *L) {
    gnuplot_stop(luaL_checkudata(L, 1, type_name), false);
    return 0;
}

static int kill_process(lua_State *L) {
    gnuplot_stop(luaL_checkudata(L, 1, type_name), true);
    return 0;
}

void open_gnuplot(lua_State *L) {
    define_type(L, type_name,
                (luaL_Reg[]){{"send", send_text},
                             {"written", written},
                             {"running", running},
                             {"kill", kill_process},
                             {0}},
                release);
    luaL_setfuncs(L, (luaL_Reg[]){{"gnuplot", start}, {0}}, 0);
}
