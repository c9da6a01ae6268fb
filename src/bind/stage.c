/* Users' stages, and their random streams. */
#include "bind/bind.h"
#include <imlab/stage.h>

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
    lua_callback *callback = callback_bind(L, "stage");
    *own = (user_stage){callback->name, callback->title, run_in_lua, callback};
}

typedef struct {
    draw_purpose purpose;
    frame_id frame;
    int calls; /* so far */
} random_stream;

/* From (side, seed, index). */
static random_stream check_stream(lua_State *L, int first) {
    const bool is_tx = check_range(L, first, "side", TX_SIDE, RX_SIDE) == TX_SIDE;
    return (random_stream){
        is_tx ? DRAW_TX_STAGE : DRAW_RX_STAGE,
        {(uint64_t)luaL_checkinteger(L, first + 1), (uint64_t)luaL_checkinteger(L, first + 2)}};
}

/* Value i of the call in hand. They must be asked for in order, with the same `block`. */
static double uniform_at(const random_stream *s, int i, random_block *block) {
    if (i % 4 == 0)
        *block = random_words(s->frame, s->purpose, s->calls, i / 4);
    return random_uniform(block->word[i % 4]);
}

/* stage_draws(side, seed, index, call, is_normal, sizes...) */
static int draw(lua_State *L) {
    random_stream s = check_stream(L, 1);
    s.calls = check_range(L, 4, "the number of draws in a frame", 0, INT32_MAX);
    bool is_normal = lua_toboolean(L, 5), is_single = lua_gettop(L) < 6;
    array *values = array_new(L, is_single ? (shape){0} : check_sizes(L, 6), !is_normal);
    const int count = array_count(values);
    random_block block = {0};
    if (is_normal)
        random_normals(s.frame, s.purpose, s.calls, values->data, count);
    for (int i = 0; !is_normal && i < count; i++)
        values->data[i] = uniform_at(&s, i, &block);
    if (is_single)
        push_element(L, values->data[0], !is_normal);
    return 1;
}

static void normals_for_plugin(const imlab_samples *samples, cplx *out, int count) {
    random_stream *s = samples->host;
    random_normals(s->frame, s->purpose, s->calls++, out, count);
}

static void uniforms_for_plugin(const imlab_samples *samples, double *out, int count) {
    random_stream *s = samples->host;
    random_block block = {0};
    for (int i = 0; i < count; i++)
        out[i] = uniform_at(s, i, &block);
    s->calls++;
}

/* run_stage(plugin, samples, n0, side, seed, index) changes the samples, and returns them. */
static int run_plugin(lua_State *L) {
    __typeof__(imlab_stage) *stage = NULL;
    void *entry = plugin_entry(L, 1);
    memcpy(&stage, &entry, sizeof stage);
    const array *given = array_check(L, 2, 2, "samples");
    random_stream stream = check_stream(L, 4);
    const imlab_samples samples = {
        given->shape.dims[0], given->shape.dims[1], given->data, luaL_checknumber(L, 3),
        normals_for_plugin,   uniforms_for_plugin,  &stream};
    imlab_error error = {"the stage gave up without a reason"};
    check_ok(L, stage(&samples, &error), &error);
    lua_settop(L, 2);
    return 1;
}

void open_stage(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"stage_draws", draw}, {"run_stage", run_plugin}, {0}}, 0);
}
