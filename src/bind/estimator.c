/* Users' estimators. */
#include "bind/bind.h"
#include <imlab/estimator.h>

/* The variance at `index` is one number, or [k], [s][k] or [s][k][r][t]. */
static void read_variance(lua_State *L, int index, estimate_call *call) {
    const shape full = call->h.shape;
    const int count = array_count(&call->h), pairs = full.dims[2] * full.dims[3];
    const array *given = array_check(L, index, ANY_RANK, "the answer's variance");
    const int size = array_count(given), each = size == count ? 1 : pairs;
    if (size == full.dims[0] * full.dims[1] && size != count)
        given = array_check_shape(L, index, (shape){2, {full.dims[0], full.dims[1]}},
                                  "the answer's variance", "[s][k]");
    else if (size == full.dims[1] && size != count)
        given = array_check_shape(L, index, (shape){1, {size}}, "the answer's variance", "[k]");
    else if (size != 1)
        given = array_check_shape(L, index, full, "the answer's variance",
                                  "one number, [k], [s][k], or [s][k][r][t]");
    array_check_variances(L, given, "the answer's variance");
    for (int i = 0; i < count; i++)
        call->variance[i] = creal(given->data[i / each % size]);
}

/* Protected: (adapter, estimate_call) */
static int call_adapter(lua_State *L) {
    estimate_call *call = lua_touserdata(L, 2);
    lua_settop(L, 1);
    array_push(L, &call->y);
    array_push(L, &call->pilots);
    lua_pushnumber(L, call->n0);
    lua_call(L, 3, 2);
    const array *h = array_check_shape(L, 1, call->h.shape, "the answer's h", "[s][k][r][t]");
    COPY(call->h.data, h->data, array_count(h));
    read_variance(L, 2, call);
    return 0;
}

static bool run_in_lua(void *context, estimate_call *call, imlab_error *error) {
    return callback_run(context, call_adapter, call, error);
}

void user_estimator_bind(lua_State *L, user_estimator *own) {
    lua_callback *callback = callback_bind(L, "estimator");
    *own = (user_estimator){callback->name, callback->title, run_in_lua, callback};
}

/* run_estimator(plugin, link, y, pilots, n0) returns h and the variance. */
static int run_plugin(lua_State *L) {
    __typeof__(imlab_estimate) *estimate = NULL;
    void *entry = plugin_entry(L, 1);
    memcpy(&estimate, &entry, sizeof estimate);
    const imlab_link *link = link_check(L, 2);
    const int symbols = grid_frame_symbols(&link->grid), used = link->grid.used;
    const array *y = array_check_shape(L, 3, (shape){3, {symbols, used, link->rx}}, "y", "");
    const array *pilots =
        array_check_shape(L, 4, (shape){3, {symbols, used, link->tx}}, "pilots", "");
    const double n0 = luaL_checknumber(L, 5);
    const shape full = {4, {symbols, used, link->rx, link->tx}};
    int *frequency = lua_newuserdatauv(L, (size_t)used * sizeof(int), 0);
    double *reals = lua_newuserdatauv(L, (size_t)shape_size(full) * sizeof(double), 0);
    array *h = array_new(L, full, false), *variance = array_new(L, full, true);
    ZERO(reals, array_count(h));
    for (int k = 0; k < used; k++)
        frequency[k] = grid_frequency(&link->grid, grid_used_subcarrier(&link->grid, k));
    const imlab_grid grid = {symbols,       used,      link->rx, link->tx,     link->grid.nfft,
                             link->grid.cp, frequency, y->data,  pilots->data, n0,
                             h->data,       reals};
    imlab_error error = {"the estimator gave up without a reason"};
    check_ok(L, estimate(&grid, &error), &error);
    for (int i = 0; i < array_count(h); i++)
        variance->data[i] = reals[i];
    return 2;
}

void open_estimator(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"run_estimator", run_plugin}, {0}}, 0);
}
