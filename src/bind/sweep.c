/* A sweep that runs in the background while Lua watches it. */
#include "bind/forks.h"
#include "splitting/levels.h"
#include "sweep/cores.h"
#include "sweep/pool.h"
#include "sweep/schedule.h"
#include <stdio.h>
#include <unistd.h>

static const char type_name[] = "imlab.sweep";

const cluster *bound_cluster;

typedef struct {
    sweep_plan plan;
    schedule *schedule;
    pool *pool;
    forks forks;
    const cluster *cluster; /* NULL if this rank does all the work itself */
    bool joined;            /* the other ranks still use the schedule */
    bool waiting;           /* a user's detector could call back into the sweep that it serves */
    sweep_point points[];   /* [curve][point]; any histograms of LLRs follow them */
} lua_sweep;

/* The other ranks cannot know that a script caught the error, and would wait for ever. */
static void check_together(lua_State *L, bool ok, const imlab_error *error) {
    if (!ok && bound_cluster && !interrupt_pending()) {
        fprintf(stderr, "imlab: rank %d: %s\n", bound_cluster->rank, error->message);
        fflush(stdout);
        _exit(1);
    }
    check_ok(L, ok, error);
}

static void check_sweep_ok(lua_State *L, const lua_sweep *self, bool ok, const imlab_error *error) {
    (self->cluster ? check_together : check_ok)(L, ok, error);
}

static lua_sweep *check_sweep(lua_State *L) {
    lua_sweep *self = luaL_checkudata(L, 1, type_name);
    if (self->waiting)
        raise_error(L, "the sweep is busy running its detector");
    return self;
}

static int collect(lua_State *L) {
    lua_sweep *self = luaL_checkudata(L, 1, type_name);
    pool_close(self->pool);
    self->pool = NULL;
    forks_close(&self->forks);
    if (self->schedule)
        schedule_read(self->schedule, self->points);
    if (!self->joined)
        schedule_close(self->schedule);
    self->schedule = NULL;
    return 0;
}

static int stop(lua_State *L) {
    check_sweep(L);
    return collect(L);
}

/* What a list lacks is 0. */
static void get_list(lua_State *L, int index, const char *key, int64_t *values, int count) {
    bool listed = lua_getfield(L, index, key) == LUA_TTABLE;
    for (int i = 0; listed && i < count; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, -1, i + 1);
        values[i] = lua_tointeger(L, -1);
    }
    lua_pop(L, 1);
}

static void set_list(lua_State *L, const char *key, const int64_t *values, int64_t count) {
    lua_newtable(L);
    for (int i = 0; i < count; i++) {
        lua_pushinteger(L, values[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, key);
}

static split_sums read_split_sums(lua_State *L, int index) {
    split_sums s = {get_integer(L, index, "runs"),           get_number(L, index, "run_bers"),
                    get_number(L, index, "run_squares"),     get_number(L, index, "run_sers"),
                    get_number(L, index, "run_ser_squares"), get_number(L, index, "run_nested")};
    if (s.count < 0)
        raise_error(L, "a point has fewer than no runs");
    s.is_limit = s.ber > 0 && get_number(L, index, "ber") == 0;
    return s;
}

static counts read_counts(lua_State *L, int index) {
    counts c = {.squares = get_number(L, index, "squares"),
                .seconds = get_number(L, index, "seconds")};
    for (const count_field *field = count_fields; field->name; field++)
        *count_in(&c, field) = get_integer(L, index, field->name);
    c.word_errors = get_integer(L, index, "word_errors");
    c.word_squares = lua_getfield(L, index, "word_squares") == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    lua_pop(L, 1);
    c.mse = get_number(L, index, "mse") * (double)c.frames;
    c.mse_squares = lua_getfield(L, index, "mse_squares") == LUA_TNIL ? NAN : lua_tonumber(L, -1);
    lua_pop(L, 1);
    c.split = read_split_sums(L, index);
    if (c.split.count) {
        c.frames = get_integer(L, index, "trial_frames");
        c.frame_errors = get_integer(L, index, "trial_failures");
    }
    if (c.frame_errors < 0 || c.frames < c.frame_errors)
        raise_error(L, "a point has more frames in error than frames");
    get_list(L, index, "failing", c.failing, KEPT_FAILURES);
    get_list(L, index, "by_run", (int64_t *)c.by_run, RATE_KINDS * MOST_RUNS);
    return c;
}

/* Pushes a list that is a field of the plan, and returns its length. */
static int list_field(lua_State *L, const char *key, int most) {
    if (lua_getfield(L, 1, key) != LUA_TTABLE || lua_rawlen(L, -1) < 1 ||
        lua_rawlen(L, -1) > (size_t)most)
        raise_error(L, "a sweep takes 1 to %d %s", most, key);
    return (int)lua_rawlen(L, -1);
}

static bool is_set(lua_State *L, const char *key) {
    return get_flag(L, 1, key);
}

/* From {link=, stop=, snr_shift=, may_split=, is_rationed=} at the top of the stack. */
static sweep_curve read_curve(lua_State *L) {
    const int index = lua_gettop(L);
    luaL_checktype(L, index, LUA_TTABLE);
    lua_getfield(L, index, "link");
    sweep_curve curve = {link_check(L, -1), get_number(L, index, "snr_shift"),
                         .may_split = get_flag(L, index, "may_split"),
                         .is_rationed = get_flag(L, index, "is_rationed")};
    lua_getfield(L, index, "stop");
    luaL_checktype(L, -1, LUA_TTABLE);
    curve.rule = (stop_rule){get_integer(L, -1, "errors"),     get_integer(L, -1, "frame_errors"),
                             get_number(L, -1, "precision"),   get_integer(L, -1, "frames"),
                             get_integer(L, -1, "max_frames"), get_number(L, -1, "seconds"),
                             get_number(L, -1, "min_ber")};
    lua_settop(L, index);
    imlab_error error;
    check_ok(L, !curve.may_split || splitting_serves(curve.link, &error), &error);
    return curve;
}

/* Pushes the block that holds the plan's curves. It keeps their links alive. */
static void read_curves(lua_State *L, sweep_plan *plan) {
    plan->curves = list_field(L, "curves", MAX_CURVES);
    if (plan->curves * plan->points > MAX_SWEEP_POINTS)
        raise_error(L, "a sweep takes up to %d points, and %d links at %d SNRs are more",
                    MAX_SWEEP_POINTS, plan->curves, plan->points);
    sweep_curve *curves = lua_newuserdatauv(L, (size_t)plan->curves * sizeof *curves, 1);
    for (int i = 0; i < plan->curves; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, -2, i + 1);
        curves[i] = read_curve(L);
    }
    lua_insert(L, -2);
    lua_setiuservalue(L, -2, 1);
    plan->curve = curves;
}

static void read_plan(lua_State *L, sweep_plan *plan) {
    plan->ration_seconds = get_number(L, 1, "ration_seconds");
    plan->points = list_field(L, "snr", MAX_SNR_POINTS);
    for (int i = 0; i < plan->points; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, -1, i + 1);
        plan->snr[i] = lua_tonumber(L, -1);
    }
    plan->over_esn0 = is_set(L, "over_esn0");
    plan->seed = (uint64_t)get_integer(L, 1, "seed");
    if (lua_getfield(L, 1, "threads") != LUA_TNIL)
        plan->threads = check_range(L, -1, "threads", 1, MAX_THREADS);
    else
        plan->threads = bound_cluster ? bound_cluster->threads : usable_cores();
    lua_getfield(L, 1, "isa");
    plan->kernels = kernels_check(L, -1);
    lua_settop(L, 2);
}

/* Not under MPI, whose libraries may not survive a fork, and whose ranks do the same job. */
static void fork_if_asked(lua_State *L, lua_sweep *self) {
    if (lua_getfield(L, 1, "in_fork") == LUA_TFUNCTION && !bound_cluster && self->plan.threads > 1)
        forks_open(&self->forks, L, &self->plan);
    lua_pop(L, 1);
}

/* sweep(plan, earlier): `earlier` holds counts by (curve - 1) * points + point. With the function
 * plan.in_fork, the serial curves also run in forks, which call it first. */
static int start(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    sweep_plan plan = {0};
    read_plan(L, &plan);
    read_curves(L, &plan);
    const int curves = lua_gettop(L);
    imlab_error error;
    size_t cells = (size_t)plan.curves * (size_t)plan.points;
    counts *earlier = lua_newuserdatauv(L, cells * sizeof(counts), 0);
    for (int i = 0; i < (int)cells; i++, lua_pop(L, 1))
        earlier[i] =
            lua_rawgeti(L, 2, i + 1) == LUA_TTABLE ? read_counts(L, lua_gettop(L)) : (counts){0};
    bool counts_llrs = is_set(L, "rate");
    size_t per_cell = sizeof(sweep_point) + (counts_llrs ? sizeof(llr_histogram) : 0);
    lua_sweep *self = new_object(L, type_name, sizeof *self + cells * per_cell);
    plan.llrs = counts_llrs ? (llr_histogram *)(self->points + cells) : NULL;
    lua_pushvalue(L, curves);
    lua_setiuservalue(L, -2, 1);
    self->plan = plan;
    fork_if_asked(L, self);
    self->schedule = schedule_open(&self->plan, earlier, &error);
    task_source *source = self->schedule ? schedule_source(self->schedule) : NULL;
    self->cluster = is_set(L, "alone") ? NULL : bound_cluster;
    if (source && self->cluster) {
        source = self->cluster->join(&self->plan, source, &error);
        self->joined = true;
    }
    if (source)
        self->pool =
            pool_open(&self->plan, source, self->cluster ? self->cluster->ranks : 1, &error);
    check_sweep_ok(L, self, self->pool, &error);
    return 1;
}

static void share_points(lua_sweep *self) {
    size_t cells = (size_t)self->plan.curves * (size_t)self->plan.points;
    bound_cluster->broadcast(self->points, cells * sizeof(sweep_point));
    if (self->plan.llrs)
        bound_cluster->add_up((uint64_t *)self->plan.llrs,
                              cells * sizeof(llr_histogram) / sizeof(uint64_t));
}

/* wait(seconds) returns whether the sweep is complete. Every rank then holds all its points. */
static int wait_for(lua_State *L) {
    lua_sweep *self = check_sweep(L);
    double seconds = fmax(0, fmin(luaL_checknumber(L, 2), 60));
    if (!self->pool)
        raise_error(L, "the sweep has ended");
    imlab_error error;
    self->waiting = true;
    pool_state state = pool_wait(self->pool, seconds, &error);
    self->waiting = false;
    check_sweep_ok(L, self, state != POOL_FAILED, &error);
    if (state == POOL_DONE) {
        pool_close(self->pool);
        self->pool = NULL;
        if (self->joined)
            bound_cluster->leave();
        self->joined = false;
        stop(L);
        if (self->cluster)
            share_points(self);
    }
    lua_pushboolean(L, state == POOL_DONE);
    return 1;
}

static void set_interval(lua_State *L, const char *const keys[3], interval value) {
    set_number(L, keys[0], value.value);
    set_number(L, keys[1], value.low);
    set_number(L, keys[2], value.high);
}

static void set_split_sums(lua_State *L, const counts *c) {
    const split_sums *s = &c->split;
    set_integer(L, "trial_frames", c->frames);
    set_integer(L, "trial_failures", c->frame_errors);
    set_integer(L, "runs", s->count);
    set_number(L, "run_bers", s->ber);
    set_number(L, "run_squares", s->ber_squares);
    set_number(L, "run_sers", s->ser);
    set_number(L, "run_ser_squares", s->ser_squares);
    set_number(L, "run_nested", s->nested);
    set_interval(L, (const char *[]){"ber", "ber_low", "ber_high"}, split_ber(s));
    set_interval(L, (const char *[]){"ser", "ser_low", "ser_high"}, split_ser(s));
}

void set_counts(lua_State *L, const counts *c, const imlab_link *link) {
    const int draws = link->radio.is_recorded ? 0 : link->propagation.draws.count;
    for (const count_field *field = count_fields; field->name; field++)
        set_integer(L, field->name, *count_in(c, field));
    set_integer(L, "bits", c->frames * link->modem.message_bits);
    set_number(L, "squares", c->squares);
    set_interval(L, (const char *[]){"ber", "ber_low", "ber_high"},
                 counts_rate(c, OF_BITS, link->modem.message_bits, draws));
    set_interval(L, (const char *[]){"fer", "fer_low", "fer_high"},
                 counts_rate(c, OF_FRAMES, 1, draws));
    if (!isnan(c->word_squares)) {
        set_integer(L, "word_errors", c->word_errors);
        set_number(L, "word_squares", c->word_squares);
        set_interval(L, (const char *[]){"ser", "ser_low", "ser_high"},
                     counts_rate(c, OF_WORDS, link->modem.streams * link->grid.subblocks, draws));
    }
    if (!isnan(c->mse_squares)) {
        set_number(L, "mse_squares", c->mse_squares);
        set_interval(L, (const char *[]){"mse", "mse_low", "mse_high"}, counts_mse(c, draws));
    }
    set_list(L, "failing", c->failing, MIN(c->frame_errors, KEPT_FAILURES));
    if (draws)
        set_list(L, "by_run", (const int64_t *)c->by_run, RATE_KINDS * MOST_RUNS);
}

/* A point that has nothing yet has no method and no stop. */
static void push_point(lua_State *L, const sweep_point *point, const imlab_link *link) {
    const counts *c = &point->counts;
    lua_newtable(L);
    set_number(L, "progress", point->progress);
    set_number(L, "seconds", c->seconds);
    if (c->frames == 0 && c->split.count == 0)
        return;
    set_string(L, "method", c->split.count ? "splitting" : "counting");
    set_string(L, "stop", stop_names[point->stop]);
    if (c->split.count)
        set_split_sums(L, c);
    else
        set_counts(L, c, link);
}

/* For each curve, the points that are wanted, also those without a frame yet. */
static int read_points(lua_State *L) {
    lua_sweep *self = check_sweep(L);
    const sweep_plan *plan = &self->plan;
    if (self->schedule)
        schedule_read(self->schedule, self->points);
    lua_newtable(L);
    for (int curve = 0; curve < plan->curves; curve++) {
        const sweep_point *points = self->points + curve * plan->points;
        lua_newtable(L);
        for (int i = 0, listed = 0; i < plan->points; i++) {
            if (!points[i].wanted)
                continue;
            push_point(L, &points[i], plan->curve[curve].link);
            if (plan->llrs && !self->pool)
                set_number(L, "loss", histogram_least_loss(&plan->llrs[curve * plan->points + i]));
            set_number(L, "snr", plan->snr[i] + plan->curve[curve].snr_shift);
            lua_rawseti(L, -2, ++listed);
        }
        lua_rawseti(L, -2, curve + 1);
    }
    return 1;
}

/* Holds the other ranks until rank 0 gets here, so that they can read what it has saved. */
static int await_leader(lua_State *L) {
    imlab_error error;
    if (bound_cluster)
        check_together(L, bound_cluster->await_leader(&error), &error);
    return 0;
}

/* from_leader(text) returns rank 0's text on every rank. */
static int from_leader(lua_State *L) {
    size_t size = 0;
    const char *text = luaL_checklstring(L, 1, &size);
    lua_settop(L, 1);
    if (!bound_cluster)
        return 1;
    imlab_error error;
    check_together(L, bound_cluster->announce(&size, &error), &error);
    char *bytes = lua_newuserdatauv(L, size, 0);
    if (bound_cluster->rank == 0)
        memcpy(bytes, text, size);
    bound_cluster->broadcast(bytes, size);
    lua_pushlstring(L, bytes, size);
    return 1;
}

/* splitting_obstacle(link) returns why the method does not serve it, or nothing. */
static int splitting_obstacle(lua_State *L) {
    imlab_error error;
    lua_pushstring(L, splitting_serves(link_check(L, 1), &error) ? NULL : error.message);
    return 1;
}

/* This rank's share of its machine's cores, under MPI. */
static int rank_threads(lua_State *L) {
    if (bound_cluster)
        lua_pushinteger(L, bound_cluster->threads);
    return bound_cluster != NULL;
}

static int isa_name(lua_State *L) {
    const kernel_set *set = kernels_check(L, 1);
    lua_pushstring(L, set ? set->name : NULL);
    return 1;
}

void open_sweep(lua_State *L) {
    define_type(L, type_name,
                (luaL_Reg[]){{"wait", wait_for}, {"read", read_points}, {"stop", stop}, {0}},
                collect);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"sweep", start},
                               {"await_leader", await_leader},
                               {"from_leader", from_leader},
                               {"splitting_obstacle", splitting_obstacle},
                               {"isa", isa_name},
                               {"rank_threads", rank_threads},
                               {0}},
                  0);
    lua_newtable(L);
    for (int i = 0; count_fields[i].name; i++) {
        lua_pushstring(L, count_fields[i].name);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "counts");
    set_names(L, "isa_names", isa_names);
    set_integer(L, "most_runs", MOST_RUNS);
    set_integer(L, "max_threads", MAX_THREADS);
    set_integer(L, "max_points", MAX_SNR_POINTS);
    set_integer(L, "max_curves", MAX_CURVES);
    set_integer(L, "max_sweep_points", MAX_SWEEP_POINTS);
}
