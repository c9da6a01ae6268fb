/* Copies of this process that take part in a sweep. A Lua function cannot be moved to another state
 * with all that it has captured, but a fork has it already. */
#ifndef BIND_FORKS_H
#define BIND_FORKS_H

#include "bind/bind.h"
#include "sweep/task.h"

typedef struct {
    remote_worker remote;
    const sweep_plan *plan;
    pid_t pid;
    int socket;
} forked_worker;

/* {0} is none. It must stay in its place. */
typedef struct {
    forked_worker worker[MAX_THREADS];
    remote_worker *listed[MAX_THREADS];
    int count;
} forks;

/* Adds one for each of the plan's threads but the caller's, as far as the system allows. Each first
 * calls the function on top of the stack. Call it before the plan's pool is opened. */
void forks_open(forks *all, lua_State *L, sweep_plan *plan);

/* After that pool is closed. */
void forks_close(forks *all);

#endif
