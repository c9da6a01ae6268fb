/* Users' stages, and their random streams. */
#include "bind/bind.h"

/* Protected: (adapter, stage_call) */
static int call_adapter(lua_State *L) {
    stage_call *call = lua_touserdata(L, 2);
    lua_settop(L, 1);
    array_push(L, &call->samples);
    lua_pushnumber(L, call->n0);
    lua_pushinteger(L, call->side);
    lua_pushinteger(L, (lua_Integer)call->frame.seed);
    lua_pushinteger(L, (lua_Integer)call->frame.index);
    lua_call(L, 5, 1);
    const array *answer = array_check_shape(L, 1, call->samples.shape, "the answer",
                                            call->side == TX_SIDE ? "[t][i]" : "[r][i]");
    COPY(call->samples.data, answer->data, array_count(answer));
    return 0;
}

static bool run_in_lua(void *context, stage_call *call, imlab_error *error) {
    return callback_run(context, call_adapter, call, error);
}

void user_stage_bind(lua_State *L, user_stage *own) {
    lua_getfield(L, -1, "name");
    const char *name = luaL_checkstring(L, -1);
    lua_pop(L, 1);
    *own = (user_stage){name, run_in_lua, callback_bind(L, "stage")};
}

/* stage_draws(side, seed, index, call, is_normal, sizes...) */
static int draw(lua_State *L) {
    draw_purpose purpose =
        check_range(L, 1, "side", TX_SIDE, RX_SIDE) == TX_SIDE ? DRAW_TX_STAGE : DRAW_RX_STAGE;
    frame_id id = {(uint64_t)luaL_checkinteger(L, 2), (uint64_t)luaL_checkinteger(L, 3)};
    int call = check_range(L, 4, "the number of draws in a frame", 0, INT32_MAX);
    bool is_normal = lua_toboolean(L, 5), is_single = lua_gettop(L) < 6;
    array *values = array_new(L, is_single ? (shape){0} : check_sizes(L, 6), !is_normal);
    int count = array_count(values);
    if (is_normal)
        random_normals(id, purpose, call, values->data, count);
    for (int first = 0; !is_normal && first < count; first += 4) {
        random_block block = random_words(id, purpose, call, first / 4);
        for (int i = first; i < MIN(first + 4, count); i++)
            values->data[i] = random_uniform(block.word[i - first]);
    }
    if (is_single)
        push_element(L, values->data[0], !is_normal);
    return 1;
}

void open_stage(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"stage_draws", draw}, {0}}, 0);
}
