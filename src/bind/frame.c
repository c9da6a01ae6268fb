/* The reference engine's frame, from Lua. Stages and signals are numbered from 1. */
#include "chain/frame.h"
#include "bind/bind.h"

static const char type_name[] = "imlab.frame";

typedef struct {
    frame *frame;
    bool running; /* a user's detector could call back into the frame that it serves */
} lua_frame;

static frame *check_frame(lua_State *L) {
    const lua_frame *self = luaL_checkudata(L, 1, type_name);
    if (!self->frame || self->running)
        raise_error(L, "the frame is %s", self->running ? "busy running its detector" : "closed");
    return self->frame;
}

static int collect(lua_State *L) {
    lua_frame *self = luaL_checkudata(L, 1, type_name);
    if (!self->running) {
        frame_close(self->frame);
        self->frame = NULL;
    }
    return 0;
}

/* frame(link, everything): without `everything`, the detector keeps only its decisions. */
static int make(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    frame_detail detail = lua_toboolean(L, 2) ? KEEP_EVERYTHING : KEEP_DECISIONS;
    lua_frame *self = new_object(L, type_name, sizeof *self);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    imlab_error error;
    self->frame = frame_open(link, detail, &interrupt_signal, &error);
    check_ok(L, self->frame, &error);
    double values = 0; /* Lua cannot see what the frame holds */
    for (int id = 0; id < SIGNAL_COUNT; id++)
        values += shape_size(self->frame->signal[id].shape);
    lua_gc(L, LUA_GCSTEP, (int)(values * sizeof(cplx) / 1024));
    return 1;
}

/* start(seed, index, n0) */
static int start(lua_State *L) {
    frame_id id = {(uint64_t)luaL_checkinteger(L, 2), (uint64_t)luaL_checkinteger(L, 3)};
    frame_start(check_frame(L), id, luaL_checknumber(L, 4));
    return 0;
}

static int run_to(lua_State *L) {
    frame *f = check_frame(L);
    stage_id last = check_range(L, 2, "stage", 0, STAGE_COUNT) - 1;
    lua_frame *self = lua_touserdata(L, 1);
    imlab_error error;
    self->running = true;
    bool ok = frame_run_to(f, last, &error);
    self->running = false;
    check_ok(L, ok, &error);
    return 0;
}

static int stage(lua_State *L) {
    lua_pushinteger(L, check_frame(L)->stage + 1);
    return 1;
}

static int detector_n0(lua_State *L) {
    lua_pushnumber(L, check_frame(L)->detector_n0);
    return 1;
}

static signal_id check_signal(lua_State *L) {
    return (signal_id)(check_range(L, 2, "signal", 1, SIGNAL_COUNT) - 1);
}

/* The stage that makes a signal, or nil where the link has no such signal. */
static int stage_of(lua_State *L) {
    const frame_signal *s = &check_frame(L)->signal[check_signal(L)];
    if (!s->data)
        return 0;
    lua_pushinteger(L, s->stage + 1);
    return 1;
}

static int read_signal(lua_State *L) {
    const frame *f = check_frame(L);
    signal_id id = check_signal(L);
    const frame_signal *s = &f->signal[id];
    if (!s->filled || s->stage > f->stage)
        return 0;
    array *values = array_new(L, s->shape, signal_table[id].type != ELEMENT_COMPLEX);
    frame_read(f, id, values->data);
    array_freeze(values);
    return 1;
}

/* pin(signal, values) returns a copy of the values. One number stands for all of them. */
static int pin(lua_State *L) {
    frame *f = check_frame(L);
    signal_id id = check_signal(L);
    const signal_info *info = &signal_table[id];
    if (!f->signal[id].data)
        raise_error(L, "this link has no signal \"%s\"", info->name);
    if (lua_type(L, 3) == LUA_TNUMBER) {
        array *filled = array_new(L, f->signal[id].shape, true);
        for (int i = array_count(filled) - 1; i >= 0; i--)
            filled->data[i] = lua_tonumber(L, 3);
        lua_replace(L, 3);
    }
    const array *values = array_check_shape(L, 3, f->signal[id].shape, info->name, info->axes);
    imlab_error error;
    check_ok(L, frame_pin(f, id, values->data, &error), &error);
    array_push(L, &(array){f->signal[id].shape, values->is_real, values->data});
    return 1;
}

static int count(lua_State *L) {
    frame_tally tally = frame_count(check_frame(L));
    lua_newtable(L);
    set_integer(L, "errors", tally.errors);
    set_integer(L, "index_errors", tally.index_errors);
    set_integer(L, "symbol_errors", tally.symbol_errors);
    return 1;
}

/* The wrong subblocks in the order of transmission, each {antenna=, subblock=, in_index=}. */
static int mistakes(lua_State *L) {
    const frame *f = check_frame(L);
    const imlab_link *link = f->link;
    lua_newtable(L);
    for (int i = 0, found = 0; i < link->subblocks * link->tx; i++) {
        int at = (i % link->tx * link->subblocks + i / link->tx) * link->p;
        const uint8_t *sent = f->signal[SIGNAL_BITS].bits + at;
        const uint8_t *decided = f->signal[SIGNAL_DECIDED_BITS].bits + at;
        if (memcmp(sent, decided, (size_t)link->p) == 0)
            continue;
        lua_newtable(L);
        set_integer(L, "antenna", i % link->tx + 1);
        set_integer(L, "subblock", i / link->tx + 1);
        set_boolean(L, "in_index", memcmp(sent, decided, (size_t)link->p1) != 0);
        lua_rawseti(L, -2, ++found);
    }
    return 1;
}

static void set_signal_table(lua_State *L) {
    lua_newtable(L);
    for (int id = 0; id < SIGNAL_COUNT; id++) {
        lua_newtable(L);
        set_string(L, "name", signal_table[id].name);
        set_string(L, "stage", stage_names[signal_table[id].stage]);
        set_string(L, "axes", signal_table[id].axes);
        set_string(L, "help", signal_table[id].help);
        lua_rawseti(L, -2, id + 1);
    }
    lua_setfield(L, -2, "signals");
}

void open_frame(lua_State *L) {
    static const luaL_Reg methods[] = {{"start", start},
                                       {"run_to", run_to},
                                       {"stage", stage},
                                       {"stage_of", stage_of},
                                       {"read", read_signal},
                                       {"pin", pin},
                                       {"count", count},
                                       {"mistakes", mistakes},
                                       {"close", collect},
                                       {"detector_n0", detector_n0},
                                       {0}};
    define_type(L, type_name, methods, collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"frame", make}, {0}}, 0);
    set_names(L, "stages", stage_names);
    set_signal_table(L);
}
