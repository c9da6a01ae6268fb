/* Detecting one subblock from Lua. */
#include "bind/bind.h"
#include "detect/detect.h"
#include "scheme/parts/slots.h"

enum { MOST_EXPOSED = 32 };

/* Exposed values wait here, since no Lua error may pass through a detector. */
typedef struct {
    arena *memory;
    int count;
    char *names[MOST_EXPOSED];
    array values[MOST_EXPOSED];
} exposed;

static void keep_exposed(void *observer, const imlab_value *value) {
    exposed *e = observer;
    array a = {{value->rank, {0}}, value->reals != NULL, NULL};
    bool sound = value->name && (value->reals || value->complexes) && value->rank >= 0 &&
                 value->rank <= ARRAY_MAX_RANK;
    for (int i = 0; sound && i < value->rank; i++)
        sound = (a.shape.dims[i] = value->dims[i]) > 0;
    if (!sound || e->count == MOST_EXPOSED || shape_size(a.shape) > ARRAY_MAX_COUNT)
        return;
    char *name = TAKE(e->memory, char, strlen(value->name) + 1);
    a.data = TAKE(e->memory, cplx, array_count(&a));
    if (e->memory->failed)
        return;
    for (int i = 0; i < array_count(&a); i++)
        a.data[i] = value->reals ? value->reals[i] : value->complexes[i];
    e->names[e->count] = memcpy(name, value->name, strlen(value->name) + 1);
    e->values[e->count++] = a;
}

static int rows_given(lua_State *L, int index) {
    const array *a = array_test(L, index);
    return a ? (a->shape.rank ? a->shape.dims[0] : 0) : (int)lua_rawlen(L, index);
}

/* A scheme with two slots also takes y[slot][r] and h[1][r][t], as they are on the air. */
static void read_subblock(lua_State *L, const imlab_link *link, cplx *y, cplx *h) {
    bool by_slots = link->slots == 2 && link->n == 1 && rows_given(L, 2) == 2;
    int rx = by_slots ? link->rx : link->h_rows;
    const array *given_y =
        array_check_shape(L, 2, (shape){2, {by_slots ? 2 : link->n, rx}}, "y", "[n][r]");
    const array *given_h =
        array_check_shape(L, 3, (shape){3, {link->n, rx, link->tx}}, "h", "[n][r][t]");
    COPY(y, given_y->data, array_count(given_y));
    COPY(h, given_h->data, array_count(given_h));
    if (!by_slots)
        return;
    COPY(h + rx * link->tx, h, rx * link->tx);
    slots_fold(link, y, h);
}

static bool run(const imlab_link *link, const kernel_set *kernels, const cplx *y, const cplx *h,
                double n0, imlab_decision *out, imlab_error *error) {
    if (kernels && kernels_have_detector(link, out->bit_llr || link->code)) {
        fast_engine *engine =
            kernels->open(link, out->bit_llr ? OUTPUT_LLRS : OUTPUT_BITS, &interrupt_signal, error);
        bool ok = engine && kernels->detect(engine, y, h, n0, out, error);
        kernels->close(engine);
        return ok;
    }
    detector *d = detector_open(link, &interrupt_signal, error);
    bool ok = d && detector_run(d, y, h, n0, out, error);
    detector_close(d);
    return ok;
}

static void push_decision(lua_State *L, const imlab_link *link, const imlab_decision *out,
                          const exposed *e) {
    lua_newtable(L);
    for (int i = 0; i < e->count; i++) {
        array_push(L, &e->values[i]);
        lua_setfield(L, -2, e->names[i]);
    }
    lua_newtable(L);
    for (int t = 0; t < link->streams; t++) {
        char text[MAX_SUBBLOCK_BITS];
        for (int bit = 0; bit < link->p; bit++)
            text[bit] = out->bits[t * link->p + bit] ? '1' : '0';
        lua_pushlstring(L, text, (size_t)link->p);
        lua_rawseti(L, -2, t + 1);
    }
    lua_setfield(L, -2, "bits");
    if (!out->bit_llr)
        return;
    array *llr = array_new(L, (shape){2, {link->streams, link->p}}, true);
    for (int i = 0; i < link->block_bits; i++)
        llr->data[i] = out->bit_llr[i];
    lua_setfield(L, -2, "bit_llr");
}

/* detect(link, y, h, n0, soft, isa) */
static int detect(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    double n0 = luaL_checknumber(L, 4);
    lua_settop(L, 6);
    const kernel_set *kernels = kernels_check(L, 6);
    exposed e = {.memory = scoped_arena(L)};
    cplx *y = TAKE(e.memory, cplx, link_y_size(link));
    cplx *h = TAKE(e.memory, cplx, link_y_size(link) * link->tx);
    imlab_decision out = {TAKE(e.memory, uint8_t, link->block_bits), NULL, keep_exposed, &e};
    if (lua_toboolean(L, 5))
        out.bit_llr = TAKE(e.memory, double, link->block_bits);
    imlab_error error;
    check_ok(L, arena_check(e.memory, &error), &error);
    read_subblock(L, link, y, h);
    check_ok(L, run(link, kernels, y, h, n0, &out, &error) && arena_check(e.memory, &error),
             &error);
    push_decision(L, link, &out, &e);
    return 1;
}

void open_subblock(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"detect", detect}, {0}}, 0);
}
