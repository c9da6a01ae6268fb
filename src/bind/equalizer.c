/* Users' equalizers. */
#include "bind/bind.h"
#include <imlab/equalizer.h>

/* Protected: (adapter, equalize_call) */
static int call_adapter(lua_State *L) {
    equalize_call *call = lua_touserdata(L, 2);
    const int count = array_count(&call->estimate);
    lua_settop(L, 1);
    array_push(L, &call->y);
    array_push(L, &call->h);
    lua_pushnumber(L, call->n0);
    lua_call(L, 3, 2);
    const array *estimate =
        array_check_shape(L, 1, call->estimate.shape, "the answer's estimate", "[b][j]");
    const array *variance =
        array_check_shape(L, 2, call->estimate.shape, "the answer's variance", "[b][j]");
    array_check_variances(L, variance, "the answer's variance");
    COPY(call->estimate.data, estimate->data, count);
    COPY(call->variance.data, variance->data, count);
    return 0;
}

static bool run_in_lua(void *context, equalize_call *call, imlab_error *error) {
    return callback_run(context, call_adapter, call, error);
}

void user_equalizer_bind(lua_State *L, user_equalizer *own) {
    lua_callback *callback = callback_bind(L, "equalizer");
    *own = (user_equalizer){callback->name, callback->title, run_in_lua, callback};
}

/* run_equalizer(plugin, link, y, h, n0) returns one block's estimate and variance. */
static int run_plugin(lua_State *L) {
    __typeof__(imlab_equalize) *equalize = NULL;
    void *entry = plugin_entry(L, 1);
    memcpy(&equalize, &entry, sizeof equalize);
    const imlab_link *link = link_check(L, 2);
    const array *y = array_check(L, 3, 1, "y");
    const int cells = array_count(y) / link->rx, columns = cells * link->tx;
    const array *h = array_check_shape(L, 4, (shape){2, {cells * link->rx, columns}}, "h", "");
    const double n0 = luaL_checknumber(L, 5);
    double *reals = lua_newuserdatauv(L, (size_t)columns * sizeof(double), 0);
    array *estimate = array_new(L, (shape){1, {columns}}, false);
    array *variance = array_new(L, estimate->shape, true);
    ZERO(reals, columns);
    const imlab_block block = {cells,   link->rx, link->tx,       y->data,
                               h->data, n0,       estimate->data, reals};
    imlab_error error = {"the equalizer gave up without a reason"};
    check_ok(L, equalize(&block, &error), &error);
    for (int j = 0; j < columns; j++)
        variance->data[j] = reals[j];
    return 2;
}

void open_equalizer(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"run_equalizer", run_plugin}, {0}}, 0);
}
