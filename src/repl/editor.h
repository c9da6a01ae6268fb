/* GNU readline as the Lua module "imlab.editor", for the prompt and for the TUI's Lua line. */
#ifndef REPL_EDITOR_H
#define REPL_EDITOR_H

#include <lua.h>

int open_editor(lua_State *L);

#endif
