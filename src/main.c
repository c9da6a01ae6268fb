/* The imlab program. It sets up Lua, and lua/imlab/workbench/cli.lua does the rest. */
#include "bind/bind.h"
#include "bind/job.h"
#include "repl/editor.h"
#include "repl/signals.h"
#include "tui/screen.h"
#include <locale.h>
#include <lualib.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum { KILLED_BY = 128 };

/* When it is loaded, OpenBLAS starts a spinning thread with a large buffer for each usable core,
 * and imlab needs none. So the program keeps to one core until its libraries are loaded. */
static cpu_set_t usable;

static void narrow_to_one_core(void) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)MAX(0, sched_getcpu()), &one);
    if (sched_getaffinity(0, sizeof usable, &usable) == 0)
        sched_setaffinity(0, sizeof one, &one);
}

#ifndef SANITIZED /* the sanitizers are not ready this early */
__attribute__((section(".preinit_array"), used))
#else
__attribute__((unused))
#endif
static void (*const before_libraries)(void) = narrow_to_one_core;

/* Protected: (argc, argv). Returns the exit status. */
static int run(lua_State *L) {
    int argc = (int)lua_tointeger(L, 1);
    char **argv = lua_touserdata(L, 2);
    luaL_openlibs(L);
    luaL_requiref(L, "imlab", luaopen_imlab, 0);
    luaL_requiref(L, "imlab.editor", open_editor, 0);
    luaL_requiref(L, "imlab.job", open_job, 0);
    luaL_requiref(L, "imlab.screen", open_screen, 0);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "imlab.workbench.cli");
    lua_call(L, 1, 1);
    lua_newtable(L);
    for (int i = 0; i < argc; i++) {
        lua_pushstring(L, argv[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

/* Also runs after a script's os.exit. */
static void wind_down(int status, void *unused) {
    (void)unused;
    imlab_error error;
    screen_restore();
    fflush(stdout);
    if (bound_cluster && status == 0 && !bound_cluster->finish(&error)) {
        fprintf(stderr, "imlab: %s\n", error.message);
        _Exit(1);
    }
}

int main(int argc, char **argv) {
    if (CPU_COUNT(&usable) > 0)
        sched_setaffinity(0, sizeof usable, &usable);
    setlocale(LC_CTYPE, ""); /* numbers keep their decimal point */
    on_exit(wind_down, NULL);
    lua_State *L = luaL_newstate();
    if (!L)
        return 1;
    signals_install(L);
    lua_pushcfunction(L, run);
    lua_pushinteger(L, argc);
    lua_pushlightuserdata(L, argv);
    bool ok = lua_pcall(L, 2, 1, 0) == LUA_OK;
    int status = ok ? (int)lua_tointeger(L, -1) : 1;
    screen_restore();
    if (!ok)
        fprintf(stderr, "imlab: %s\n", lua_tostring(L, -1));
    signals_detach();
    lua_close(L);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == 0) {
        fputs("imlab: could not write to standard output\n", stderr);
        status = 1;
    }
    if (status == KILLED_BY + SIGTERM || status == KILLED_BY + SIGHUP)
        signals_obey(status - KILLED_BY);
    return status;
}
