/* Writing a link's frames to a file of samples, from Lua. */
#include "recording/transmitter.h"
#include "bind/bind.h"

static const char type_name[] = "imlab.transmitter";

typedef struct {
    transmitter *transmitter;
    bool is_busy; /* a user's stage could call back */
} lua_transmitter;

static int collect(lua_State *L) {
    lua_transmitter *self = luaL_checkudata(L, 1, type_name);
    if (!self->is_busy) {
        transmitter_close(self->transmitter);
        self->transmitter = NULL;
    }
    return 0;
}

/* Pushes a field of the plan, and returns its index. */
static int field(lua_State *L, const char *key) {
    lua_getfield(L, 1, key);
    return lua_gettop(L);
}

/* transmitter{link=, path=, type=, comment=, seed=, frames=, factor=, ratio=, carrier=, rate=}
 * returns it, and the samples of each channel. */
static int make(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    transmission plan = {
        .link = link_check(L, field(L, "link")),
        .seed = (uint64_t)get_integer(L, 1, "seed"),
        .frames = check_range(L, field(L, "frames"), "frames", 1, MAX_LOOP_FRAMES),
        .factor = check_range(L, field(L, "factor"), "oversample", 1, MOST_OVERSAMPLING),
        .ratio = get_number(L, 1, "ratio"),
        .carrier = get_number(L, 1, "carrier"),
        .path = check_path(L, field(L, "path")),
        .comment = luaL_checkstring(L, field(L, "comment")),
        .rate = check_range(L, field(L, "rate"), "the rate", 1, INT32_MAX),
    };
    luaL_argcheck(L, plan.ratio >= 1e-3 && plan.ratio <= 1e5 && fabs(plan.carrier) <= 0.5, 1,
                  "out of range");
    imlab_error error;
    check_ok(L,
             sample_format_parse(&plan.format, luaL_checkstring(L, field(L, "type")), plan.link->tx,
                                 &error),
             &error);
    luaL_argcheck(L, plan.format.is_wav || (!plan.format.is_real && plan.format.width <= 4), 1,
                  "no such type is written");
    lua_transmitter *self = new_object(L, type_name, sizeof *self);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    self->transmitter = transmitter_open(&plan, &interrupt_signal, &error);
    check_ok(L, self->transmitter, &error);
    lua_pushinteger(L, transmitter_length(self->transmitter));
    return 2;
}

/* Returns the share that is done. */
static int advance(lua_State *L) {
    lua_transmitter *self = luaL_checkudata(L, 1, type_name);
    if (!self->transmitter || self->is_busy)
        raise_error(L, "the transmitter is closed or busy");
    imlab_error error;
    double done = 0;
    self->is_busy = true;
    const bool ok = transmitter_advance(self->transmitter, &done, &error);
    self->is_busy = false;
    check_ok(L, ok, &error);
    lua_pushnumber(L, done);
    return 1;
}

void open_transmitter(lua_State *L) {
    define_type(L, type_name, (luaL_Reg[]){{"advance", advance}, {0}}, collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"transmitter", make}, {0}}, 0);
    set_integer(L, "max_loop_frames", MAX_LOOP_FRAMES);
    set_integer(L, "preamble_version", PREAMBLE_VERSION);
}
