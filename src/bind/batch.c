/* Handing a batch of subblocks to a Lua function as arrays, and reading its answer. */
#include "bind/bind.h"
#include "detect/detect.h"

/* A field of the answer on top, with a row of `length` for each of `rows` in each subblock. */
static const array *answer_field(lua_State *L, subblock_batch *b, const char *name, int rows,
                                 int length, const char *axes) {
    const array *a = array_test(L, -1);
    for (int i = a && a->shape.dims[0] == b->count ? array_count(a) - 1 : -1; i >= 0; i--)
        if (!isfinite(creal(a->data[i])) || !isfinite(cimag(a->data[i])))
            b->failed = i / (array_count(a) / b->count);
    return array_check_shape(L, -1, (shape){3, {b->count, rows, length}}, name, axes);
}

static void read_decisions(lua_State *L, int answer, const detector *d, subblock_batch *b) {
    const imlab_link *link = detector_receiver(d)->handle;
    if (lua_getfield(L, answer, "bits") == LUA_TNIL) {
        lua_getfield(L, answer, "x");
        const array *x = answer_field(L, b, "the answer's x", link->tx, link->modem.n, "[b][t][n]");
        for (int g = 0; g < b->count; g++)
            detector_demap(d, x->data + g * link->tx * link->modem.n,
                           b->bits + g * link->modem.block_bits);
        return;
    }
    const array *bits =
        answer_field(L, b, "the answer's bits", link->modem.streams, link->modem.p, "[b][t][bit]");
    for (int i = 0; i < b->count * link->modem.block_bits; i++) {
        if (bits->data[i] != 0 && bits->data[i] != 1) {
            b->failed = i / link->modem.block_bits;
            raise_error(L, "the answer's bits holds %s; use 0 and 1",
                        exact_text(bits->data[i]).text);
        }
        b->bits[i] = bits->data[i] == 1;
    }
}

/* The key and an array with the subblocks in front are on top. */
static void expose_rows(lua_State *L, const subblock_batch *b) {
    const array *a = array_test(L, -1);
    if (!a || a->shape.rank < 1 || a->shape.dims[0] != b->count || lua_type(L, -2) != LUA_TSTRING)
        raise_error(L, "a value needs a name, and the subblocks in front");
    imlab_value all = exposed_value(L, lua_tostring(L, -2), a);
    imlab_value row = {all.name, .rank = all.rank - 1};
    COPY(row.dims, all.dims + 1, row.rank);
    for (int g = 0, size = array_count(a) / b->count; g < b->count; g++) {
        row.reals = all.reals ? all.reals + g * size : NULL;
        row.complexes = all.complexes ? all.complexes + g * size : NULL;
        b->expose(b->observer, g, &row);
    }
}

/* The adapter returns a table with x or bits, and perhaps bit_llr, and one of exposed values. */
int call_batch_adapter(lua_State *L) {
    const batch_call *call = lua_touserdata(L, 2);
    const imlab_link *link = detector_receiver(call->detector)->handle;
    subblock_batch *b = call->batch;
    lua_settop(L, 1);
    array_push(
        L, &(array){{3, {b->count, link->modem.n, link->receiver.h_rows}}, false, (cplx *)b->y});
    array_push(L, &(array){{4, {b->count, link->modem.n, link->receiver.h_rows, link->tx}},
                           false,
                           (cplx *)b->h});
    lua_pushnumber(L, b->n0);
    lua_pushboolean(L, b->expose != NULL);
    push_priors(L, (shape){3, {b->count, link->modem.streams, link->modem.p}}, b->prior);
    lua_call(L, 5, 2);
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    read_decisions(L, 1, call->detector, b);
    if (b->bit_llr && lua_getfield(L, 1, "bit_llr") != LUA_TNIL) {
        const array *llr = answer_field(L, b, "the answer's bit_llr", link->modem.streams,
                                        link->modem.p, "[b][t][bit]");
        for (int i = 0; i < b->count * link->modem.block_bits; i++)
            b->bit_llr[i] = creal(llr->data[i]);
    }
    lua_settop(L, 2);
    for (lua_pushnil(L); b->expose && lua_next(L, 2); lua_settop(L, 3))
        expose_rows(L, b);
    return 0;
}
