/* "imlab.job": how the program takes its place in a launcher's job. The Lua module has none. */
#ifndef BIND_JOB_H
#define BIND_JOB_H

#include <lua.h>

int open_job(lua_State *L);

#endif
