/* The native module, and the Lua files that are built into the program. */
#include "bind/bind.h"

static const char module_folder[] = "lua/";

/* The files that are no modules, by their paths. */
static int embedded(lua_State *L) {
    lua_newtable(L);
    for (const embedded_file *file = embedded_files; file->path; file++)
        if (strncmp(file->path, module_folder, strlen(module_folder)) != 0) {
            lua_pushlstring(L, (const char *)file->text, file->size);
            lua_setfield(L, -2, file->path);
        }
    return 1;
}

static int open_native(lua_State *L) {
    static void (*const parts[])(lua_State *) = {
        open_array,    open_algebra,     open_matrix,    open_link,      open_subblock,
        open_words,    open_plugins,     open_frame,     open_waveform,  open_channel,
        open_stage,    open_estimator,   open_sweep,     open_theory,    open_files,
        open_archives, open_json,        open_gnuplot,   open_interrupt, open_system,
        open_child,    open_dataset,     open_splitting, open_xml,       open_equalizer,
        open_samples,  open_transmitter, open_recording, open_parent};
    lua_newtable(L);
    for (int i = 0; i < LENGTH(parts); i++)
        parts[i](L);
    luaL_setfuncs(L, (luaL_Reg[]){{"embedded", embedded}, {0}}, 0);
    return 1;
}

/* Chunks are named "=[imlab]/...", by which error reports tell them from users' code. */
static int load_embedded(lua_State *L) {
    const embedded_file *file = lua_touserdata(L, lua_upvalueindex(1));
    const char *name = lua_pushfstring(L, "=[imlab]%s", file->path + strlen("lua/imlab"));
    if (luaL_loadbuffer(L, (const char *)file->text, file->size, name) != LUA_OK)
        return lua_error(L);
    lua_call(L, 0, 1);
    return 1;
}

static void preload_modules(lua_State *L) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    int preload = lua_gettop(L);
    lua_pushcfunction(L, open_native);
    lua_setfield(L, preload, "imlab.native");
    for (const embedded_file *file = embedded_files; file->path; file++, lua_settop(L, preload)) {
        if (strncmp(file->path, module_folder, strlen(module_folder)) != 0)
            continue;
        const char *path = file->path + strlen(module_folder);
        const char *end = strstr(path, "/init.lua"); /* which stands for its folder */
        lua_pushlstring(L, path, (size_t)((end ? end : strstr(path, ".lua")) - path));
        const char *name = luaL_gsub(L, lua_tostring(L, -1), "/", ".");
        lua_pushlightuserdata(L, (void *)file);
        lua_pushcclosure(L, load_embedded, 1);
        lua_setfield(L, preload, name);
    }
    lua_pop(L, 1);
}

int luaopen_imlab(lua_State *L) {
    preload_modules(L);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "imlab.im");
    lua_call(L, 1, 1);
    return 1;
}
