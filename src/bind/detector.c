/* Users' detectors: Lua functions, of a subblock or of a batch, and shared objects. */
#include "bind/bind.h"
#include "detect/detect.h"

typedef struct {
    const imlab_subblock *in;
    imlab_decision *out;
} detection;

/* The answer's bits: a string of 0 and 1 for each antenna, or its subblocks x[t][n]. */
static void read_bits(lua_State *L, int answer, const imlab_subblock *in, uint8_t *bits) {
    const imlab_link *link = in->link;
    if (lua_getfield(L, answer, "bits") == LUA_TNIL) {
        lua_getfield(L, answer, "x");
        const array *x = array_check_shape(L, -1, (shape){2, {link->tx, link->modem.n}},
                                           "the answer's x", "[t][n]");
        in->demap(in, x->data, bits);
        return;
    }
    int list = lua_gettop(L);
    if (!lua_istable(L, list) || lua_rawlen(L, list) != (size_t)link->modem.streams)
        raise_error(L, "the answer's bits must be a list of %d string%s", link->modem.streams,
                    link->modem.streams > 1 ? "s, one for each antenna" : "");
    for (int t = 0; t < link->modem.streams; t++, lua_pop(L, 1)) {
        const char *text = lua_rawgeti(L, list, t + 1) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
        if (!text || lua_rawlen(L, -1) != (size_t)link->modem.p ||
            strspn(text, "01") != (size_t)link->modem.p)
            raise_error(L, "the answer's bits[%d] is %.80s; expected a string of %d zeros and ones",
                        t + 1, text ? lua_pushfstring(L, "\"%s\"", text) : luaL_typename(L, -1),
                        link->modem.p);
        for (int bit = 0; bit < link->modem.p; bit++)
            bits[t * link->modem.p + bit] = text[bit] == '1';
    }
}

imlab_value exposed_value(lua_State *L, const char *name, const array *a) {
    imlab_value value = {.name = name, .complexes = a->data, .rank = a->shape.rank};
    COPY(value.dims, a->shape.dims, a->shape.rank);
    if (a->is_real) {
        double *reals = lua_newuserdatauv(L, (size_t)array_count(a) * sizeof(double), 0);
        for (int i = 0; i < array_count(a); i++)
            reals[i] = creal(a->data[i]);
        value.reals = reals;
        value.complexes = NULL;
    }
    return value;
}

static void expose_field(lua_State *L, const imlab_decision *out) {
    const char *name = lua_tostring(L, -2);
    imlab_value value =
        exposed_value(L, name, array_convert(L, -1, strcmp(name, "estimate") ? ANY_RANK : 2, name));
    out->expose(out->observer, &value);
}

static void read_answer(lua_State *L, const imlab_subblock *in, imlab_decision *out) {
    const imlab_link *link = in->link;
    int answer = lua_gettop(L);
    read_bits(L, answer, in, out->bits);
    if (out->bit_llr && lua_getfield(L, answer, "bit_llr") != LUA_TNIL) {
        const array *llr =
            array_check_shape(L, -1, (shape){2, {link->modem.streams, link->modem.p}},
                              "the answer's bit_llr", "[t][bit]");
        for (int i = 0; i < link->modem.block_bits; i++)
            out->bit_llr[i] = creal(llr->data[i]);
    }
    lua_settop(L, answer);
    for (lua_pushnil(L); out->expose && lua_next(L, answer); lua_settop(L, answer + 1)) {
        const char *key = lua_type(L, -2) == LUA_TSTRING ? lua_tostring(L, -2) : "bits";
        if (strcmp(key, "bits") != 0 && strcmp(key, "bit_llr") != 0 && strcmp(key, "x") != 0)
            expose_field(L, out);
    }
}

void push_priors(lua_State *L, shape s, const double *prior) {
    if (!prior) {
        lua_pushnil(L);
        return;
    }
    array *a = array_new(L, s, true);
    for (int i = array_count(a) - 1; i >= 0; i--)
        a->data[i] = prior[i];
}

/* Protected: (adapter, detection) */
static int call_adapter(lua_State *L) {
    const detection *d = lua_touserdata(L, 2);
    const imlab_subblock *in = d->in;
    lua_settop(L, 1);
    array_push(L, &(array){{2, {in->n, in->rx}}, false, (cplx *)in->y});
    array_push(L, &(array){{3, {in->n, in->rx, in->tx}}, false, (cplx *)in->h});
    lua_pushnumber(L, in->n0);
    push_priors(L, (shape){2, {in->streams, in->link->modem.p}}, in->prior);
    lua_call(L, 4, 1);
    luaL_checktype(L, 1, LUA_TTABLE);
    read_answer(L, in, d->out);
    return 0;
}

static bool detect_in_lua(void *context, const imlab_subblock *in, imlab_decision *out,
                          imlab_error *error) {
    return callback_run(context, call_adapter, &(detection){in, out}, error);
}

static bool detect_batch_in_lua(void *context, const detector *d, subblock_batch *batch,
                                imlab_error *error) {
    if (cancelled(&interrupt_signal))
        return FAIL_CANCELLED(error);
    return callback_run(context, call_batch_adapter, &(batch_call){d, batch}, error);
}

static bool detect_in_plugin(void *context, const imlab_subblock *in, imlab_decision *out,
                             imlab_error *error) {
    __typeof__(imlab_detect) *detect = NULL;
    memcpy(&detect, &context, sizeof detect);
    return detect(in, out, error);
}

/* The table has a name and a title, and either a plugin or an adapter. An adapter without a place
 * takes batches. It then also keeps the context alive. */
void user_detector_bind(lua_State *L, user_detector *user) {
    int data = lua_gettop(L);
    lua_getfield(L, data, "name");
    user->name = luaL_checkstring(L, -1);
    lua_getfield(L, data, "title");
    user->title = luaL_checkstring(L, -1);
    if (lua_getfield(L, data, "plugin") != LUA_TNIL) {
        user->detect = detect_in_plugin;
        user->context = plugin_entry(L, -1);
        lua_settop(L, data);
        return;
    }
    lua_settop(L, data);
    lua_callback *self = callback_bind(L, "detector");
    *user = (user_detector){user->name,
                            user->title,
                            self->place ? detect_in_lua : NULL,
                            self->place ? NULL : detect_batch_in_lua,
                            self,
                            true};
}
