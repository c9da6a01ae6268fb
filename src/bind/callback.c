/* Calling users' Lua functions from the library. */
#include "bind/bind.h"

/* Such functions may run links that have others, but each level takes much of the C stack. */
enum { DEEPEST = 8 };

lua_callback *callback_bind(lua_State *L, const char *kind) {
    int data = lua_gettop(L);
    lua_callback *self = lua_newuserdatauv(L, sizeof *self, 0);
    lua_setfield(L, data, "context");
    lua_getfield(L, data, "place");
    *self = (lua_callback){.kind = kind, .place = luaL_optstring(L, -1, NULL)};
    lua_getfield(L, data, "name");
    lua_getfield(L, data, "title");
    self->name = luaL_checkstring(L, -2);
    self->title = luaL_checkstring(L, -1);
    self->thread = lua_newthread(L);
    lua_setfield(L, data, "thread");
    self->store = lua_newthread(L);
    lua_setfield(L, data, "store");
    lua_getfield(L, data, "adapter");
    lua_xmove(L, self->store, 1);
    interrupt_watch(self->thread);
    lua_settop(L, data);
    return self;
}

bool callback_run(const lua_callback *self, lua_CFunction call, void *argument,
                  imlab_error *error) {
    static _Thread_local int depth;
    lua_State *L = self->thread;
    if (depth == DEEPEST || !lua_checkstack(L, 4))
        return FAIL(error, "%ss call each other more than %d deep", self->kind, DEEPEST);
    lua_pushcfunction(L, call);
    lua_pushvalue(self->store, 1);
    lua_xmove(self->store, L, 1);
    lua_pushlightuserdata(L, argument);
    depth++;
    bool ok = lua_pcall(L, 2, 0, 0) == LUA_OK;
    depth--;
    if (!ok) {
        error_write(error, "%s", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "an error");
        if (self->place && !strstr(error->message, "\nstack traceback:"))
            error_append(error, "\nstack traceback:\n  %s in the %s, which has returned",
                         self->place, self->kind);
        lua_pop(L, 1);
    }
    return ok;
}
