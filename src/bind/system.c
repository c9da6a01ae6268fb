/* What Lua's standard library cannot ask the system. */
#include "base/clock.h"
#include "base/plain_locale.h"
#include "bind/bind.h"
#include "sweep/launcher.h"
#include <langinfo.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

static int now(lua_State *L) {
    lua_pushnumber(L, clock_seconds());
    return 1;
}

static int pause_for(lua_State *L) {
    clock_sleep(fmax(0, fmin(luaL_checknumber(L, 1), 60)));
    return 0;
}

/* terminal(fd) returns its columns and rows, or nothing where it is no terminal. */
static int terminal(lua_State *L) {
    int fd = check_range(L, 1, "fd", 0, 2);
    struct winsize size = {0};
    if (!isatty(fd))
        return 0;
    ioctl(fd, TIOCGWINSZ, &size);
    lua_pushinteger(L, size.ws_col ? size.ws_col : 80);
    lua_pushinteger(L, size.ws_row ? size.ws_row : 24);
    return 2;
}

static int cell_width(lua_State *L) {
    int width = wcwidth((wchar_t)luaL_checkinteger(L, 1));
    lua_pushinteger(L, width < 0 ? 1 : width);
    return 1;
}

/* nearest(typed, names) */
static int nearest(lua_State *L) {
    const char *typed = luaL_checkstring(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    int count = (int)MIN(lua_rawlen(L, 2), 100000U);
    const char **names = lua_newuserdatauv(L, (size_t)(count + 1) * sizeof(char *), 0);
    for (int i = 0; i < count; i++, lua_pop(L, 1))
        names[i] = lua_rawgeti(L, 2, i + 1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    names[count] = NULL;
    lua_pushstring(L, nearest_name(typed, names));
    return 1;
}

static int restore_locale(lua_State *L) {
    locale_t *earlier = luaL_checkudata(L, 1, "imlab.locale");
    if (*earlier)
        uselocale(*earlier);
    *earlier = NULL;
    return 0;
}

/* The C locale holds until the value that this returns is closed. */
static int plain_locale(lua_State *L) {
    locale_t *earlier = new_object(L, "imlab.locale", sizeof(locale_t));
    *earlier = use_plain_locale();
    return 1;
}

void open_system(lua_State *L) {
    define_type(L, "imlab.locale", NULL, restore_locale);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"now", now},
                               {"sleep", pause_for},
                               {"terminal", terminal},
                               {"cell_width", cell_width},
                               {"nearest", nearest},
                               {"plain_locale", plain_locale},
                               {0}},
                  0);
    set_boolean(L, "utf8", strcmp(nl_langinfo(CODESET), "UTF-8") == 0);
    set_integer(L, "copies", launcher_copies());
    set_string(L, "version", IMLAB_VERSION);
}
