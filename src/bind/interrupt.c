/* Stopping Lua code on a signal.
 *
 * Users' code runs armed: once a signal is pending, its next instruction raises an error, and so
 * does every one after it, so no pcall can swallow Ctrl-C. Code that must wind down in order, such
 * as a sweep, runs shielded and polls.
 *
 * The same places serve for pauses, in which the full-screen view answers keys during slow work. */
#include "bind/bind.h"
#include <locale.h>
#include <signal.h>

enum { INSTRUCTIONS_BETWEEN_CHECKS = 10000 };

atomic_int interrupt_signal;
static bool armed;

/* A Lua thread that holds the function for pauses at the bottom of its stack. */
static lua_State *pause_thread;

int interrupt_pending(void) {
    int state = atomic_load(&interrupt_signal);
    return MAX(0, state);
}

static void take_pause(void) {
    static bool pausing;
    int asked = CANCEL_PAUSE;
    if (!atomic_compare_exchange_strong(&interrupt_signal, &asked, 0) || pausing || !pause_thread)
        return;
    bool was_armed = armed;
    locale_t earlier = uselocale(LC_GLOBAL_LOCALE);
    pausing = true;
    armed = false;
    lua_pushvalue(pause_thread, 1);
    lua_pcall(pause_thread, 0, 0, 0);
    lua_settop(pause_thread, 1);
    armed = was_armed;
    pausing = false;
    uselocale(earlier);
}

static void stop_always(lua_State *L, lua_Debug *where) {
    (void)where;
    bool pending = cancelled(&interrupt_signal);
    lua_sethook(L, stop_always, LUA_MASKCOUNT, pending ? 1 : INSTRUCTIONS_BETWEEN_CHECKS);
    if (pending)
        raise_error(L, "interrupted");
}

static void stop_if_armed(lua_State *L, lua_Debug *where) {
    (void)where;
    lua_sethook(L, NULL, 0, 0); /* first, so that a signal from here on sets it again */
    if (!cancelled(&interrupt_signal))
        return;
    lua_sethook(L, stop_if_armed, LUA_MASKCOUNT, 1);
    if (armed)
        raise_error(L, "interrupted");
}

void interrupt_check(lua_State *L) {
    if (cancelled(&interrupt_signal) && armed)
        raise_error(L, "interrupted");
}

void interrupt_request(lua_State *L, int signal) {
    atomic_store(&interrupt_signal, signal);
    lua_sethook(L, stop_if_armed, LUA_MASKCOUNT, 1);
}

void interrupt_request_pause(lua_State *L) {
    int idle = 0;
    atomic_compare_exchange_strong(&interrupt_signal, &idle, CANCEL_PAUSE);
    lua_sethook(L, stop_if_armed, LUA_MASKCOUNT, 1);
}

void interrupt_set_pause(lua_State *L) {
    pause_thread = lua_newthread(L);
    lua_setfield(L, LUA_REGISTRYINDEX, "imlab.pause");
    lua_sethook(pause_thread, NULL, 0, 0);
    lua_xmove(L, pause_thread, 1);
    cancel_pause = take_pause;
}

void interrupt_watch(lua_State *thread) {
    lua_sethook(thread, stop_always, LUA_MASKCOUNT, INSTRUCTIONS_BETWEEN_CHECKS);
}

/* protect(armed, handler or nil, function, ...): xpcall with interrupts armed or shielded. */
static int protect(lua_State *L) {
    bool before = armed;
    luaL_checkany(L, 3);
    armed = lua_toboolean(L, 1);
    int status = lua_pcall(L, lua_gettop(L) - 3, LUA_MULTRET, lua_isnil(L, 2) ? 0 : 2);
    armed = before;
    lua_pushboolean(L, status == LUA_OK);
    lua_replace(L, 2);
    return lua_gettop(L) - 1;
}

static int pending(lua_State *L) {
    int signal = interrupt_pending();
    if (signal)
        lua_pushinteger(L, signal);
    return signal ? 1 : 0;
}

static int clear(lua_State *L) {
    (void)L;
    atomic_store(&interrupt_signal, 0);
    return 0;
}

/* A signal handler cannot know which coroutine is running, so each one checks for itself. */
static int watch(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTHREAD);
    interrupt_watch(lua_tothread(L, 1));
    lua_settop(L, 1);
    return 1;
}

void open_interrupt(lua_State *L) {
    set_integer(L, "SIGINT", SIGINT);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"protect", protect},
                               {"signal", pending},
                               {"clear_signal", clear},
                               {"watch", watch},
                               {0}},
                  0);
}
