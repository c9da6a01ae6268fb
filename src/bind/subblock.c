/* Detecting subblocks from Lua, with what the detector shows of its work. */
#include "bind/bind.h"
#include "detect/detect.h"
#include "scheme/parts/slots.h"

enum { MOST_EXPOSED = 32 };

typedef struct {
    char *name;
    array array;   /* its shape is that of one subblock, and its data that of all */
    int subblocks; /* that have it so far, in this shape */
} stack;

/* Exposed values wait here, since no Lua error may pass through a detector. */
typedef struct {
    arena *memory;
    int subblocks, count;
    stack values[MOST_EXPOSED];
} exposed;

static bool read_shape(const imlab_value *value, shape *s) {
    *s = (shape){value->rank, {0}};
    bool sound = value->name && (value->reals || value->complexes) && value->rank >= 0 &&
                 value->rank <= ARRAY_MAX_RANK;
    for (int i = 0; sound && i < value->rank; i++)
        sound = (s->dims[i] = value->dims[i]) > 0;
    return sound;
}

/* The first subblock sets a value's shape. */
static stack *list_for(exposed *e, int subblock, const char *name, shape s) {
    stack *list = e->values;
    while (list < e->values + e->count && strcmp(list->name, name) != 0)
        list++;
    bool is_new = list == e->values + e->count;
    if (subblock > 0)
        return !is_new && shape_equal(list->array.shape, s) && list->subblocks >= subblock ? list
                                                                                           : NULL;
    if (list == e->values + MOST_EXPOSED || shape_size(s) * e->subblocks > ARRAY_MAX_COUNT)
        return NULL;
    char *copy = TAKE(e->memory, char, strlen(name) + 1);
    cplx *data = TAKE(e->memory, cplx, shape_size(s) * e->subblocks);
    if (e->memory->failed)
        return NULL;
    *list = (stack){memcpy(copy, name, strlen(name) + 1), {s, true, data}};
    e->count += is_new;
    return list;
}

static void keep_exposed_in(void *observer, int subblock, const imlab_value *value) {
    shape s;
    stack *list = read_shape(value, &s) ? list_for(observer, subblock, value->name, s) : NULL;
    if (!list)
        return;
    int size = array_count(&list->array);
    for (int i = 0; i < size; i++)
        list->array.data[subblock * size + i] =
            value->reals ? value->reals[i] : value->complexes[i];
    list->array.is_real &= value->reals != NULL;
    list->subblocks = subblock + 1;
}

static void keep_exposed(void *observer, const imlab_value *value) {
    keep_exposed_in(observer, 0, value);
}

static int rows_given(lua_State *L, int index) {
    const array *a = array_test(L, index);
    return a ? (a->shape.rank ? a->shape.dims[0] : 0) : (int)lua_rawlen(L, index);
}

/* A scheme with two slots also takes y[slot][r] and h[1][r][t], as they are on the air. */
static void read_subblock(lua_State *L, const imlab_link *link, cplx *y, cplx *h) {
    bool by_slots = link->grid.slots == 2 && link->modem.n == 1 && rows_given(L, 2) == 2;
    int rx = by_slots ? link->rx : link->receiver.h_rows;
    const array *given_y =
        array_check_shape(L, 2, (shape){2, {by_slots ? 2 : link->modem.n, rx}}, "y", "[n][r]");
    const array *given_h =
        array_check_shape(L, 3, (shape){3, {link->modem.n, rx, link->tx}}, "h", "[n][r][t]");
    COPY(y, given_y->data, array_count(given_y));
    COPY(h, given_h->data, array_count(given_h));
    if (!by_slots)
        return;
    COPY(h + rx * link->tx, h, rx * link->tx);
    slots_fold(&link->receiver, y, h);
}

/* The prior[t][g][bit] at this index, as [g][t][bit]. NULL if there is none. */
static const double *read_priors(lua_State *L, int index, int subblocks, arena *memory) {
    if (lua_isnil(L, index))
        return NULL;
    imlab_link *link = (imlab_link *)link_check(L, 1);
    imlab_error error;
    check_ok(L, detector_admit_priors(link, "prior", &error), &error);
    const array *given =
        subblocks == 1
            ? array_check_shape(L, index, (shape){2, {link->modem.streams, link->modem.p}}, "prior",
                                "[t][bit]")
            : array_check_shape(L, index,
                                (shape){3, {link->modem.streams, subblocks, link->modem.p}},
                                "prior", "[t][g][bit]");
    double *prior = TAKE(memory, double, array_count(given));
    check_ok(L, arena_check(memory, &error), &error);
    for (int i = 0; i < array_count(given); i++) {
        int t = i / link->modem.p / subblocks, g = i / link->modem.p % subblocks;
        if (cimag(given->data[i]) != 0)
            raise_error(L, "prior holds a complex number; it must be real");
        prior[g * link->modem.block_bits + t * link->modem.p + i % link->modem.p] =
            creal(given->data[i]);
    }
    return prior;
}

/* Priors may be of any size here, so they get double precision. */
static bool run(const imlab_link *link, const kernel_set *kernels, const cplx *y, const cplx *h,
                double n0, const double *prior, imlab_decision *out, imlab_error *error) {
    if (kernels && !prior &&
        kernels_have_detector(&link->receiver, out->bit_llr || link->modem.code)) {
        fast_engine *engine =
            kernels->open(link, out->bit_llr ? OUTPUT_LLRS : OUTPUT_BITS, &interrupt_signal, error);
        bool ok = engine && kernels->detect(engine, y, h, n0, out, error);
        kernels->close(engine);
        return ok;
    }
    detector *d = detector_open(&link->receiver, &interrupt_signal, error);
    bool ok = d && detector_run_informed(d, y, h, n0, prior, out, error);
    detector_close(d);
    return ok;
}

static void push_decision(lua_State *L, const imlab_link *link, const imlab_decision *out,
                          const exposed *e) {
    lua_newtable(L);
    for (int i = 0; i < e->count; i++) {
        array_push(L, &e->values[i].array);
        lua_setfield(L, -2, e->values[i].name);
    }
    lua_newtable(L);
    for (int t = 0; t < link->modem.streams; t++) {
        char text[MAX_SUBBLOCK_BITS];
        for (int bit = 0; bit < link->modem.p; bit++)
            text[bit] = out->bits[t * link->modem.p + bit] ? '1' : '0';
        lua_pushlstring(L, text, (size_t)link->modem.p);
        lua_rawseti(L, -2, t + 1);
    }
    lua_setfield(L, -2, "bits");
    if (!out->bit_llr)
        return;
    array *llr = array_new(L, (shape){2, {link->modem.streams, link->modem.p}}, true);
    for (int i = 0; i < link->modem.block_bits; i++)
        llr->data[i] = out->bit_llr[i];
    lua_setfield(L, -2, "bit_llr");
}

/* detect(link, y, h, n0, soft, isa, prior) */
static int detect(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    double n0 = luaL_checknumber(L, 4);
    lua_settop(L, 7);
    const kernel_set *kernels = kernels_check(L, 6);
    exposed e = {.memory = scoped_arena(L), .subblocks = 1};
    cplx *y = TAKE(e.memory, cplx, receiver_y_size(&link->receiver));
    cplx *h = TAKE(e.memory, cplx, receiver_y_size(&link->receiver) * link->tx);
    imlab_decision out = {TAKE(e.memory, uint8_t, link->modem.block_bits), NULL, keep_exposed, &e};
    if (lua_toboolean(L, 5))
        out.bit_llr = TAKE(e.memory, double, link->modem.block_bits);
    imlab_error error;
    check_ok(L, arena_check(e.memory, &error), &error);
    read_subblock(L, link, y, h);
    const double *prior = read_priors(L, 7, 1, e.memory);
    check_ok(L, run(link, kernels, y, h, n0, prior, &out, &error) && arena_check(e.memory, &error),
             &error);
    push_decision(L, link, &out, &e);
    return 1;
}

/* Sets a field to {rows=, shape=}: an array with a row for each subblock, and the shape of one. */
static void set_stack(lua_State *L, const char *name, const array *a, int subblocks) {
    lua_newtable(L);
    array_push(L, &(array){{2, {subblocks, array_count(a)}}, a->is_real, a->data});
    lua_setfield(L, -2, "rows");
    push_shape(L, a->shape);
    lua_setfield(L, -2, "shape");
    lua_setfield(L, -2, name);
}

static void push_stacks(lua_State *L, const imlab_link *link, const subblock_batch *b,
                        const exposed *e) {
    lua_newtable(L);
    for (const stack *value = e->values; value < e->values + e->count; value++)
        if (value->subblocks == b->count)
            set_stack(L, value->name, &value->array, b->count);
    cplx *data =
        lua_newuserdatauv(L, (size_t)(b->count * link->modem.block_bits) * sizeof(cplx), 0);
    lua_insert(L, -2);
    for (int soft = 0; soft < 2; soft++) {
        for (int i = 0; i < b->count * link->modem.block_bits; i++)
            data[i] = soft ? b->bit_llr[i] : b->bits[i];
        set_stack(L, soft ? "bit_llr" : "bits",
                  &(array){{2, {link->modem.streams, link->modem.p}}, true, data}, b->count);
    }
}

/* detect_frame(link, y, h, n0, index, prior) returns bits, bit_llr, and the values that all
 * subblocks expose. */
static int detect_frame(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    int count = link->grid.subblocks;
    lua_settop(L, 6);
    subblock_batch b = {
        .count = count,
        .y = array_check_shape(L, 2, (shape){3, {count, link->modem.n, link->receiver.h_rows}}, "y",
                               "")
                 ->data,
        .h = array_check_shape(
                 L, 3, (shape){4, {count, link->modem.n, link->receiver.h_rows, link->tx}}, "h", "")
                 ->data,
        .n0 = luaL_checknumber(L, 4),
        .expose = keep_exposed_in,
    };
    exposed e = {.memory = scoped_arena(L), .subblocks = count};
    b.bits = TAKE(e.memory, uint8_t, link->modem.channel_bits);
    b.bit_llr = TAKE(e.memory, double, link->modem.channel_bits);
    b.observer = &e;
    b.prior = read_priors(L, 6, count, e.memory);
    imlab_error error;
    detector *d = arena_check(e.memory, &error)
                      ? detector_open(&link->receiver, &interrupt_signal, &error)
                      : NULL;
    bool ok = d && detector_run_batch(d, &b, &error);
    detector_close(d);
    if (d && !ok)
        detector_blame(&link->receiver, (uint64_t)luaL_checkinteger(L, 5), b.failed, &error);
    check_ok(L, ok && arena_check(e.memory, &error), &error);
    push_stacks(L, link, &b, &e);
    return 1;
}

void open_subblock(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"detect", detect}, {"detect_frame", detect_frame}, {0}}, 0);
}
