/* What the Lua bindings share. They make the private module "imlab.native", over which lua/imlab
 * builds the public one.
 *
 * A Lua error leaves by longjmp. So whatever a binding allocates belongs to a Lua value first. */
#ifndef BIND_BIND_H
#define BIND_BIND_H

#include "base/array.h"
#include "io/samples.h"
#include "kernels/kernels.h"
#include "sweep/cluster.h"
#include <lauxlib.h>
#include <lua.h>

/* Raises a message without a source position: the script's line is added where it is shown. */
_Noreturn void raise_error(lua_State *L, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

static inline void check_ok(lua_State *L, bool ok, const imlab_error *error) {
    if (!ok)
        raise_error(L, "%s", error->message);
}

/* Creates a metatable that scripts cannot reach, whose __index is the methods. */
void define_type(lua_State *L, const char *name, const luaL_Reg *methods, lua_CFunction collect);

/* Pushes a zeroed userdata of a defined type, with one user value. */
void *new_object(lua_State *L, const char *type, size_t size);

/* Pushes an arena that is freed when the calling function ends, in whatever way. */
arena *scoped_arena(lua_State *L);

/* Each sets a field of the table on top of the stack. */
void set_integer(lua_State *L, const char *key, int64_t value);
void set_number(lua_State *L, const char *key, double value);
void set_string(lua_State *L, const char *key, const char *value);
void set_boolean(lua_State *L, const char *key, bool value);
void set_names(lua_State *L, const char *key, const char *const *names);

/* A field of the table at `index`, or 0. */
int64_t get_integer(lua_State *L, int index, const char *key);
double get_number(lua_State *L, int index, const char *key);
bool get_flag(lua_State *L, int index, const char *key);

int check_range(lua_State *L, int index, const char *name, int least, int most);
const char *check_path(lua_State *L, int index);

/* array.c */
enum { ANY_RANK = -1 };
array *array_new(lua_State *L, shape s, bool is_real);
array *array_test(lua_State *L, int index);
void array_freeze(array *a);
/* Pushes a copy, or a Lua number for a real array of rank 0. */
void array_push(lua_State *L, const array *a);
/* The shape that the arguments from `first` on give. */
shape check_sizes(lua_State *L, int first);
/* As a list. Returns 1. */
int push_shape(lua_State *L, shape s);
void push_element(lua_State *L, cplx value, bool is_real);

/* convert.c: these turn the value at `index`, in place, into an array. It may be one already, a
 * number, or nested tables. Where the rank is known, innermost pairs are complex numbers. */
array *array_convert(lua_State *L, int index, int rank, const char *name);
/* The same, and the values must be finite and of a size that can be squared twice. */
array *array_check(lua_State *L, int index, int rank, const char *name);
/* The same for a field of the table at `index`, which it pushes. */
const array *array_field(lua_State *L, int index, const char *key, int rank);
/* The same, with this shape but for axes of length 1. `axes` names them, as in "[n][r]". */
array *array_check_shape(lua_State *L, int index, shape wanted, const char *name, const char *axes);

/* Raises an error unless all its values are real, and 0 or more. */
void array_check_variances(lua_State *L, const array *given, const char *name);
void shape_describe(shape s, imlab_error *text);

/* files.c: a string, which stays alive on the stack. */
bytes bytes_check(lua_State *L, int index);
/* Raises the error, or pushes the bytes and returns 1. */
int push_bytes(lua_State *L, bool ok, const bytes *b, const imlab_error *error);

/* child.c: the string on top as it is, or the array as doubles, with two for a complex value. */
bytes message_part(lua_State *L, arena *memory);

enum { MOST_OVERSAMPLING = 16 };

/* samples.c */
const sample_file *samples_check(lua_State *L, int index);

/* link.c */
const imlab_link *link_check(lua_State *L, int index);
/* The set named at `index`, the widest for true, and NULL, the reference engine, for false. */
const kernel_set *kernels_check(lua_State *L, int index);

/* channel.c: gives the link the channel of the table on top, which must be kept. */
bool channel_bind(lua_State *L, imlab_link *link, imlab_error *error);

/* callback.c: a user's function runs on a Lua thread of its own, since any coroutine may be the
 * caller. A second thread holds it at the bottom of a stack that never runs. */
typedef struct {
    lua_State *thread, *store;
    const char *kind; /* such as "detector" */
    const char *name, *title;
    const char *place; /* of the function in its source, or NULL */
} lua_callback;

/* From the table {adapter=, name=, title=, place=} on top, which then also keeps the callback
 * alive. */
lua_callback *callback_bind(lua_State *L, const char *kind);
/* Runs call(adapter, argument), protected. */
bool callback_run(const lua_callback *self, lua_CFunction call, void *argument, imlab_error *error);

/* plugin.c: the function that a shared object defines for its kind. */
void *plugin_entry(lua_State *L, int index);

/* detector.c: makes `user` from the table on top, and replaces it by a value that must be kept. */
void user_detector_bind(lua_State *L, user_detector *user);

/* stage.c: the same for a stage. */
void user_stage_bind(lua_State *L, user_stage *own);

/* estimator.c: and for an estimator. */
void user_estimator_bind(lua_State *L, user_estimator *own);

/* equalizer.c: and for an equalizer. */
void user_equalizer_bind(lua_State *L, user_equalizer *own);

/* batch.c: (adapter, batch_call) calls adapter(y, h, n0, exposing) and reads its answer. */
typedef struct {
    const detector *detector;
    subblock_batch *batch;
} batch_call;
int call_batch_adapter(lua_State *L);

/* detector.c: an array as a detector exposes it. It may push a copy, which must stay. */
imlab_value exposed_value(lua_State *L, const char *name, const array *a);

/* As an array, or nil for NULL. */
void push_priors(lua_State *L, shape s, const double *prior);

/* interrupt.c: the cancel_flag of all work on the main thread. */
extern atomic_int interrupt_signal;
/* The number of the signal that has asked the work to stop, or 0. */
int interrupt_pending(void);
/* Raises "interrupted" if a signal has come and users' code is running. */
void interrupt_check(lua_State *L);
/* Safe in a signal handler. */
void interrupt_request(lua_State *L, int signal);
/* Takes the function on top of the stack, which each pause then calls. */
void interrupt_set_pause(lua_State *L);
/* Safe in a signal handler, once there is that function. */
void interrupt_request_pause(lua_State *L);
/* Makes Lua code on this thread stop at an interrupt, also while the caller is shielded. */
void interrupt_watch(lua_State *thread);

/* sweep.c: sets the counts, rates and intervals in the table on top. */
void set_counts(lua_State *L, const counts *c, const imlab_link *link);

/* sweep.c: set by the program before it runs a script. */
extern const cluster *bound_cluster;

/* Each adds its functions to the table on top of the stack. */
void open_array(lua_State *L);
void open_xml(lua_State *L);
void open_algebra(lua_State *L);
void open_matrix(lua_State *L);
void open_link(lua_State *L);
void open_subblock(lua_State *L);
void open_words(lua_State *L);
void open_plugins(lua_State *L);
void open_stage(lua_State *L);
void open_estimator(lua_State *L);
void open_equalizer(lua_State *L);
void open_channel(lua_State *L);
void open_child(lua_State *L);
void open_parent(lua_State *L);
void open_dataset(lua_State *L);
void open_frame(lua_State *L);
void open_waveform(lua_State *L);
void open_sweep(lua_State *L);
void open_splitting(lua_State *L);
void open_theory(lua_State *L);
void open_files(lua_State *L);
void open_samples(lua_State *L);
void open_transmitter(lua_State *L);
void open_recording(lua_State *L);
void open_archives(lua_State *L);
void open_json(lua_State *L);
void open_gnuplot(lua_State *L);
void open_interrupt(lua_State *L);
void open_system(lua_State *L);

/* module.c: what `require "imlab"` calls, in this program and in stock Lua. */
IMLAB_API int luaopen_imlab(lua_State *L);

/* What tools/embed.c writes. Ends with a NULL path. */
typedef struct {
    const char *path;
    const unsigned char *text;
    size_t size;
} embedded_file;

extern const embedded_file embedded_files[];

#endif
