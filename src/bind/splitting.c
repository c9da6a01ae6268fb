/* The draws of a frame that has one of the rare errors that splitting finds. */
#include "bind/bind.h"
#include "splitting/example.h"
#include "splitting/levels.h"

static const char type_name[] = "imlab.rare_error";

/* What must be closed, whatever happens. */
typedef struct {
    const kernel_set *kernels;
    fast_engine *engine;
    particle_set *particle_set;
    frame *frame;
} search;

static int collect(lua_State *L) {
    search *self = luaL_checkudata(L, 1, type_name);
    particles_close(self->particle_set);
    frame_close(self->frame);
    if (self->engine)
        self->kernels->close(self->engine);
    *self = (search){0};
    return 0;
}

static bool find(search *self, const imlab_link *link, frame_id id, double n0, imlab_error *error) {
    self->frame = frame_open(link, KEEP_DECISIONS, &interrupt_signal, error);
    self->kernels = self->frame ? kernels_find(NULL, error) : NULL;
    self->engine =
        self->kernels ? self->kernels->open(link, OUTPUT_BITS, &interrupt_signal, error) : NULL;
    self->particle_set =
        self->engine ? particles_open(link, self->kernels, self->engine, &interrupt_signal, error)
                     : NULL;
    particle wrong;
    if (!self->particle_set ||
        !calibration_find_error(&(splitting_run){id, n0}, self->particle_set, &wrong, error))
        return false;
    frame_start(self->frame, id, n0);
    return example_stage(self->frame, self->particle_set, wrong, error);
}

/* rare_error(link, seed, index, n0) returns that frame's signals to overwrite, by their names. */
static int rare_error(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    frame_id id = {(uint64_t)luaL_checkinteger(L, 2), (uint64_t)luaL_checkinteger(L, 3)};
    double n0 = luaL_checknumber(L, 4);
    luaL_argcheck(L, n0 > 0 && n0 < 1e30, 4, "it is no noise variance");
    search *self = new_object(L, type_name, sizeof *self);
    imlab_error error;
    check_ok(L, splitting_serves(link, &error) && find(self, link, id, n0, &error), &error);
    lua_newtable(L);
    for (const frame_signal *s = self->frame->signal; s->kind; s++)
        if (s->pinned) {
            signal_read(s, array_new(L, s->shape, s->kind->type != ELEMENT_COMPLEX)->data);
            lua_setfield(L, -2, s->kind->name);
        }
    return 1;
}

void open_splitting(lua_State *L) {
    define_type(L, type_name, (luaL_Reg[]){{0}}, collect);
    luaL_setfuncs(L, (luaL_Reg[]){{"rare_error", rare_error}, {0}}, 0);
}
