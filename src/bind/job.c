#include "bind/job.h"

#include "bind/bind.h"
#include "sweep/launcher.h"
#include <stdio.h>
#include <stdlib.h>

static const char *try_to_join(void) {
    if (!cluster_library())
        return "no_mpi";
    if (!launcher_offers_mpi())
        return "no_interface";
    if (!launcher_claim_place())
        return "second";
    bound_cluster = cluster_start();
    return bound_cluster ? NULL : "other_mpi";
}

/* join() returns the rank and the number of ranks, and the obstacle if the other copies are out of
 * reach. Programs that the script starts are no part of the job. */
static int join(lua_State *L) {
    launcher_undo_default_binding();
    bool has_company = launcher_copies() != 1;
    const char *obstacle = has_company ? try_to_join() : NULL;
    if (has_company && !obstacle)
        setenv(LAUNCHER_SWITCH, "off", true);
    if (bound_cluster && bound_cluster->rank > 0 && !freopen("/dev/null", "w", stdout))
        raise_error(L, "cannot open /dev/null");
    lua_pushinteger(L, bound_cluster ? bound_cluster->rank : 0);
    lua_pushinteger(L, bound_cluster ? bound_cluster->ranks : 1);
    lua_pushstring(L, obstacle);
    return 3;
}

/* library() */
static int library(lua_State *L) {
    lua_pushstring(L, cluster_library());
    return 1;
}

int open_job(lua_State *L) {
    static const luaL_Reg functions[] = {{"join", join}, {"library", library}, {0}};
    luaL_newlib(L, functions);
    return 1;
}
