/* The reference engine's frame, from Lua. Stages, steps and signals are numbered from 1. */
#include "bind/bind.h"
#include "chain/exit.h"
#include "chain/stage.h"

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
    for (const frame_signal *s = self->frame->signal; s->kind; s++)
        values += shape_size(s->shape);
    lua_gc(L, LUA_GCSTEP, (int)(values * sizeof(cplx) / 1024));
    return 1;
}

/* start(seed, index, n0) */
static int start(lua_State *L) {
    frame_id id = {(uint64_t)luaL_checkinteger(L, 2), (uint64_t)luaL_checkinteger(L, 3)};
    frame_start(check_frame(L), id, luaL_checknumber(L, 4));
    return 0;
}

/* feed{spectrum=, timing=, seconds=, cfo=, clock=}, for a recorded link. It copies the arrays. */
static int feed(lua_State *L) {
    frame *f = check_frame(L);
    luaL_checktype(L, 2, LUA_TTABLE);
    const array *given[] = {array_field(L, 2, "spectrum", 2), array_field(L, 2, "timing", 1)};
    luaL_argcheck(L,
                  shape_equal(given[0]->shape, rx_shape(f->link)) &&
                      array_count(given[1]) == TIMING_POINTS,
                  2, "wrong shapes");
    cplx *copy = TAKE(&f->memory, cplx, array_count(given[0]) + TIMING_POINTS);
    imlab_error error;
    check_ok(L, arena_check(&f->memory, &error), &error);
    COPY(copy, given[1]->data, TIMING_POINTS);
    COPY(copy + TIMING_POINTS, given[0]->data, array_count(given[0]));
    f->recorded = (recorded_frame){copy + TIMING_POINTS, copy, get_number(L, 2, "seconds"),
                                   get_number(L, 2, "cfo"), get_number(L, 2, "clock")};
    return 0;
}

static int last_step(void) {
    return stage_number(NULL) + (MAX_ITERATIONS - 1) * frame_round_length();
}

static int run_to(lua_State *L) {
    frame *f = check_frame(L);
    int last = check_range(L, 2, "step", 0, last_step()) - 1;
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

static int step(lua_State *L) {
    lua_pushinteger(L, frame_step(check_frame(L)) + 1);
    return 1;
}

static int detector_n0(lua_State *L) {
    lua_pushnumber(L, check_frame(L)->belief.n0);
    return 1;
}

/* The factor that a faultless csi would have over the true H: the gain of users' stages, if it is
 * learnt. */
static int estimate_gain(lua_State *L) {
    const frame *f = check_frame(L);
    push_element(L, estimator_learns(&f->link->receiver) ? f->belief.stage_gain : 1, false);
    return 1;
}

/* has_stage(number) */
static int has_stage(lua_State *L) {
    lua_pushboolean(L, stage_applies(check_range(L, 2, "stage", 1, stage_number(NULL)) - 1,
                                     check_frame(L)->link));
    return 1;
}

/* What the last stage did. */
static int describe(lua_State *L) {
    const frame *f = check_frame(L);
    imlab_error text;
    error_write(&text, "Nothing has been %s yet.",
                f->link->radio.is_recorded ? "received" : "sent");
    if (f->stage != BEFORE_ALL_STAGES)
        stage_registry[f->stage]->describe(f, &text);
    lua_pushstring(L, text.message);
    return 1;
}

static frame_signal *check_signal(lua_State *L, int index) {
    frame_signal *s = &check_frame(L)->signal[check_range(L, index, "signal", 1, MAX_SIGNALS) - 1];
    luaL_argcheck(L, s->kind, index, "no such signal");
    return s;
}

/* outlives(pinned, changed) */
static int outlives(lua_State *L) {
    lua_pushboolean(L, signal_outlives(check_signal(L, 2), check_signal(L, 3)));
    return 1;
}

/* The stage that makes a signal, or nil where the link has no such signal. */
static int stage_of(lua_State *L) {
    const frame_signal *s = check_signal(L, 2);
    if (!s->data)
        return 0;
    lua_pushinteger(L, s->stage + 1);
    return 1;
}

static int read_signal(lua_State *L) {
    const frame_signal *s = check_signal(L, 2);
    if (!s->filled || s->stage > check_frame(L)->stage)
        return 0;
    array *values = array_new(L, s->shape, s->kind->type != ELEMENT_COMPLEX);
    signal_read(s, values->data);
    array_freeze(values);
    return 1;
}

/* pin(signal, values) returns a copy of the values. One number stands for all of them. */
static int pin(lua_State *L) {
    frame_signal *s = check_signal(L, 2);
    if (!s->data)
        raise_error(L, "this link has no signal \"%s\"", s->kind->name);
    if (lua_type(L, 3) == LUA_TNUMBER) {
        array *filled = array_new(L, s->shape, true);
        for (int i = array_count(filled) - 1; i >= 0; i--)
            filled->data[i] = lua_tonumber(L, 3);
        lua_replace(L, 3);
    }
    const array *values = array_check_shape(L, 3, s->shape, s->kind->name, s->kind->axes);
    imlab_error error;
    check_ok(L, signal_pin(s, values->data, &check_frame(L)->memory, &error), &error);
    array_push(L, &(array){s->shape, values->is_real, values->data});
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

/* A record of each round whose decoder has run. */
static int rounds(lua_State *L) {
    const frame *f = check_frame(L);
    lua_newtable(L);
    for (int i = 0;
         f->link->receiver.iterations > 1 && i < f->round + (f->stage + 1 == stage_number(NULL));
         i++) {
        const round_record *record = &f->rounds[i];
        lua_newtable(L);
        set_integer(L, "errors", record->tally.errors);
        set_integer(L, "detector_errors", record->tally.index_errors + record->tally.symbol_errors);
        set_number(L, "detector_information", record->detector_information);
        set_number(L, "decoder_information", record->decoder_information);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* transfer("detector" or "decoder", deviation) returns what it is told, and what it tells. */
static int transfer(lua_State *L) {
    frame *f = check_frame(L);
    exit_side side =
        (exit_side)luaL_checkoption(L, 2, NULL, (const char *[]){"detector", "decoder", NULL});
    double deviation = luaL_checknumber(L, 3);
    luaL_argcheck(L, f->link->receiver.iterations > 1 && f->stage >= stage_number(&detect_stage), 1,
                  "it has had no priors");
    luaL_argcheck(L, deviation >= 0 && deviation <= 100, 3, "use 0 to 100");
    lua_frame *self = lua_touserdata(L, 1);
    exit_point point;
    imlab_error error;
    self->running = true;
    bool ok = exit_measure(f, side, deviation, &point, &error);
    self->running = false;
    check_ok(L, ok, &error);
    lua_pushnumber(L, point.told);
    lua_pushnumber(L, point.telling);
    return 2;
}

/* The wrong subblocks in the order of transmission, each {antenna=, subblock=, in_index=}. */
static int mistakes(lua_State *L) {
    const frame *f = check_frame(L);
    const imlab_link *link = f->link;
    const uint8_t *all_sent = frame_input(f, &bits_signal)->bits;
    const uint8_t *all_decided = frame_input(f, &decided_bits_signal)->bits;
    lua_newtable(L);
    for (int i = 0, found = 0; i < link->grid.subblocks * link->modem.streams; i++) {
        int at = (i % link->modem.streams * link->grid.subblocks + i / link->modem.streams) *
                 link->modem.p;
        const uint8_t *sent = all_sent + at, *decided = all_decided + at;
        if (memcmp(sent, decided, (size_t)link->modem.p) == 0)
            continue;
        lua_newtable(L);
        set_integer(L, "antenna", i % link->modem.streams + 1);
        set_integer(L, "subblock", i / link->modem.streams + 1);
        bool in_index = false;
        for (int bit = 0; bit < link->modem.p; bit++)
            in_index |= sent[bit] != decided[bit] && modem_is_index_bit(&link->modem, bit);
        set_boolean(L, "in_index", in_index);
        lua_rawseti(L, -2, ++found);
    }
    return 1;
}

static void set_signal_table(lua_State *L) {
    frame_signal signals[MAX_SIGNALS];
    stage_list_signals(signals);
    lua_newtable(L);
    for (int i = 0; signals[i].kind; i++) {
        const signal_kind *kind = signals[i].kind;
        lua_newtable(L);
        set_string(L, "name", kind->name);
        set_string(L, "stage", stage_registry[signals[i].stage]->name);
        set_string(L, "axes", kind->axes);
        set_string(L, "help", kind->help);
        set_string(L, "setting", kind->setting);
        set_string(L, "replaces", kind->replaces ? kind->replaces->name : NULL);
        set_boolean(L, "is_bits", kind->type == ELEMENT_BIT);
        set_boolean(L, "is_inside", kind->is_inside);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "signals");
}

/* Sets `stages` to the names, and `stage_kinds` to what the registry says of each name. */
static void set_stage_tables(lua_State *L) {
    lua_newtable(L);
    lua_newtable(L);
    for (int i = 0; stage_registry[i]; i++) {
        lua_pushstring(L, stage_registry[i]->name);
        lua_rawseti(L, -3, i + 1);
        lua_newtable(L);
        set_string(L, "view", stage_registry[i]->view);
        set_boolean(L, "is_optional", stage_registry[i]->applies != NULL);
        set_boolean(L, "is_simulated", stage_registry[i]->origin == ONLY_SIMULATED);
        set_boolean(L, "is_recorded", stage_registry[i]->origin == ONLY_RECORDED);
        lua_setfield(L, -2, stage_registry[i]->name);
    }
    lua_setfield(L, -3, "stage_kinds");
    lua_setfield(L, -2, "stages");
}

void open_frame(lua_State *L) {
    static const luaL_Reg methods[] = {{"start", start},
                                       {"feed", feed},
                                       {"run_to", run_to},
                                       {"stage", stage},
                                       {"step", step},
                                       {"rounds", rounds},
                                       {"transfer", transfer},
                                       {"has_stage", has_stage},
                                       {"describe", describe},
                                       {"outlives", outlives},
                                       {"stage_of", stage_of},
                                       {"read", read_signal},
                                       {"pin", pin},
                                       {"count", count},
                                       {"mistakes", mistakes},
                                       {"close", collect},
                                       {"detector_n0", detector_n0},
                                       {"estimate_gain", estimate_gain},
                                       {0}};
    define_type(L, type_name, methods, collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"frame", make}, {0}}, 0);
    set_integer(L, "last_step", last_step());
    set_integer(L, "round_length", frame_round_length());
    set_stage_tables(L);
    set_signal_table(L);
}
