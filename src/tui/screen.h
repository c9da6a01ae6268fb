/* ncurses as the Lua module "imlab.screen". The views are in lua/imlab/tui. */
#ifndef TUI_SCREEN_H
#define TUI_SCREEN_H

#include <lua.h>

int open_screen(lua_State *L);

/* Gives the terminal back, if the screen has it. */
void screen_restore(void);

#endif
