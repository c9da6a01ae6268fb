/* Finding and decoding the frames of a recording, from Lua. Frames are numbered from 1 as they were
 * found. Messages leave the file's name to the caller. */
#include "base/clock.h"
#include "bind/bind.h"
#include "recording/reception.h"

static const char recording_type[] = "imlab.recording", reception_type[] = "imlab.reception";

/* Work comes back to Lua this often, to show its progress. */
static const double slice_seconds = 0.05;

typedef struct {
    recording *recording;
    bool is_busy; /* users' code could call back */
} lua_recording;

typedef struct {
    lua_recording *owner;
    reception reception;
} lua_reception;

static recording *check_usable(lua_State *L, const lua_recording *self) {
    if (!self->recording || !self->recording->plan.file->is_open || self->is_busy)
        raise_error(L, "the recording is %s", self->is_busy ? "busy running your code" : "closed");
    return self->recording;
}

static recording *check_recording(lua_State *L) {
    return check_usable(L, luaL_checkudata(L, 1, recording_type));
}

static int close_recording(lua_State *L) {
    lua_recording *self = luaL_checkudata(L, 1, recording_type);
    if (!self->is_busy) {
        recording_close(self->recording);
        self->recording = NULL;
    }
    return 0;
}

/* recording(file, link, {ratio=, carrier=, is_swapped=, seed=, is_trial=, first=}) */
static int make(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    const imlab_link *link = link_check(L, 2);
    const recording_plan plan = {
        samples_check(L, 1),
        {get_number(L, 3, "ratio"), get_number(L, 3, "carrier"), get_flag(L, 3, "is_swapped")},
        (uint64_t)get_integer(L, 3, "seed"),
        get_flag(L, 3, "is_trial"),
        get_number(L, 3, "first"),
    };
    luaL_argcheck(L,
                  plan.tuning.ratio >= 1e-3 && plan.tuning.ratio <= 1e5 &&
                      fabs(plan.tuning.carrier) <= 1 && plan.first >= 0 &&
                      plan.first <= (double)plan.file->length,
                  3, "out of range");
    lua_recording *self = new_object(L, recording_type, sizeof *self);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    imlab_error error;
    self->recording = recording_open(&plan, link, &interrupt_signal, &error);
    check_ok(L, self->recording, &error);
    return 1;
}

/* scan(limit) returns the share of the file that it has passed, and whether it is done. It also
 * returns once it has passed so many of the file's samples. */
static int scan(lua_State *L) {
    recording *r = check_recording(L);
    const double limit = luaL_optnumber(L, 2, INFINITY) * r->baseband.up / r->baseband.down;
    const double end = clock_seconds() + slice_seconds;
    lua_recording *self = lua_touserdata(L, 1);
    imlab_error error;
    bool ok = true;
    self->is_busy = true;
    while (ok && !r->is_done && recording_position(r) < limit && clock_seconds() < end)
        ok = recording_scan(r, &error);
    self->is_busy = false;
    check_ok(L, ok, &error);
    lua_pushnumber(L, fmax(0, fmin(1, recording_position(r) / r->baseband.length)));
    lua_pushboolean(L, r->is_done || recording_position(r) >= limit);
    return 2;
}

static void set_stranger(lua_State *L, const recording *r) {
    const frame_header *h = &r->stranger.header;
    lua_newtable(L);
    set_integer(L, "count", r->strangers);
    set_integer(L, "version", h->version);
    set_integer(L, "seed_check", h->seed_check);
    set_boolean(L, "has_seed", h->seed_check == r->wanted.seed_check);
    set_boolean(L, "has_link", h->link_check == r->wanted.link_check);
    set_number(L, "cfo", r->stranger.cfo * r->baseband.step * r->nfft);
    lua_setfield(L, -2, "stranger");
}

/* What the scan has found. Offsets are in subcarriers. */
static int describe(lua_State *L) {
    const recording *r = check_recording(L);
    const frame_list *list = &r->list;
    lua_newtable(L);
    set_integer(L, "found", list->found);
    set_integer(L, "missed", list->missed);
    set_integer(L, "jumps", list->jumps);
    set_integer(L, "frames", r->wanted.count);
    set_integer(L, "cut", r->cut);
    set_integer(L, "preamble_size", r->preamble.size);
    set_number(L, "period", list->period);
    set_number(L, "cfo", list->cfo / fmax(1, (double)list->found) * r->baseband.step * r->nfft);
    set_number(L, "clock", r->offsets.step / r->baseband.step - 1);
    set_number(L, "peak", r->baseband.levels.peak);
    set_number(L, "share_at_peak", r->baseband.levels.share_at_peak);
    if (r->strangers)
        set_stranger(L, r);
    return 1;
}

static int close_reception(lua_State *L) {
    lua_reception *self = luaL_checkudata(L, 1, reception_type);
    if (self->owner && !self->owner->is_busy) {
        reception_close(&self->reception);
        self->owner = NULL;
    }
    return 0;
}

/* recording:receive(link, isa) */
static int open_reception(lua_State *L) {
    recording *r = check_recording(L);
    const imlab_link *link = link_check(L, 2);
    const kernel_set *kernels = kernels_check(L, 3);
    luaL_argcheck(L, r->is_done && r->list.found && link->radio.is_recorded, 1,
                  "nothing to decode");
    lua_reception *self = new_object(L, reception_type, sizeof *self);
    lua_createtable(L, 2, 0);
    for (int i = 1; i <= 2; i++) {
        lua_pushvalue(L, i);
        lua_rawseti(L, -2, i);
    }
    lua_setiuservalue(L, -2, 1);
    self->owner = lua_touserdata(L, 1);
    imlab_error error;
    check_ok(L, reception_open(&self->reception, r, link, kernels, &error), &error);
    return 1;
}

static lua_reception *check_reception(lua_State *L) {
    lua_reception *self = luaL_checkudata(L, 1, reception_type);
    if (!self->owner || !self->reception.demodulator.convolver)
        raise_error(L, "the recording is closed");
    check_usable(L, self->owner);
    return self;
}

static int64_t check_frame_number(lua_State *L, const reception *v) {
    const lua_Integer i = luaL_checkinteger(L, 2);
    luaL_argcheck(L, i >= 1 && i <= v->recording->list.found, 2, "no such frame");
    return i;
}

/* decode(first) adds some frames from this one on to the counts, and returns the last of them. */
static int decode(lua_State *L) {
    lua_reception *self = check_reception(L);
    reception *v = &self->reception;
    int64_t done = check_frame_number(L, v) - 1;
    const double end = clock_seconds() + slice_seconds;
    imlab_error error;
    bool ok = true;
    self->owner->is_busy = true;
    do
        ok = reception_decode(v, done++, &error);
    while (ok && done < v->recording->list.found && clock_seconds() < end);
    self->owner->is_busy = false;
    check_ok(L, ok, &error);
    lua_pushinteger(L, done);
    return 1;
}

/* As a sweep's point has them, with the mean n0, and the error vector's sums. */
static int push_counts(lua_State *L) {
    const reception *v = &check_reception(L)->reception;
    const frame_list *list = &v->recording->list;
    luaL_argcheck(L, v->counts.frames > 0, 1, "no frame is decoded");
    lua_newtable(L);
    set_counts(L, &v->counts, v->link);
    set_number(L, "n0", reception_n0(v, list->noise / (double)list->found));
    set_number(L, "signal", v->error_vector.signal);
    set_number(L, "error", v->error_vector.error);
    set_number(L, "expected", v->error_vector.expected);
    return 1;
}

/* take(i) returns {spectrum=, timing=, index=, n0=, time=, cfo=}. */
static int take(lua_State *L) {
    reception *v = &check_reception(L)->reception;
    search *s = &v->recording->search;
    synchronised frame;
    imlab_error error;
    check_ok(L,
             reception_synchronise(v, check_frame_number(L, v) - 1, &frame, &error) &&
                 search_look(s, (int64_t)frame.middle - s->count / 2, &error),
             &error);
    lua_newtable(L);
    array *spectrum = array_new(L, rx_shape(v->link), false);
    COPY(spectrum->data, v->spectrum, array_count(spectrum));
    lua_setfield(L, -2, "spectrum");
    array *timing = array_new(L, (shape){1, {TIMING_POINTS}}, true);
    for (int64_t i = 0; i < TIMING_POINTS; i++)
        timing->data[i] = s->metric[i * (s->count - 1) / (TIMING_POINTS - 1)];
    lua_setfield(L, -2, "timing");
    set_integer(L, "index", (int64_t)frame.id.index);
    set_number(L, "n0", frame.n0);
    set_number(L, "time", frame.time);
    set_number(L, "cfo", frame.cfo);
    return 1;
}

void open_recording(lua_State *L) {
    define_type(
        L, recording_type,
        (luaL_Reg[]){{"scan", scan}, {"describe", describe}, {"receive", open_reception}, {0}},
        close_recording);
    define_type(L, reception_type,
                (luaL_Reg[]){{"decode", decode}, {"counts", push_counts}, {"take", take}, {0}},
                close_reception);
    luaL_setfuncs(L, (luaL_Reg[]){{"recording", make}, {0}}, 0);
    set_integer(L, "most_offset", MOST_OFFSET);
}
