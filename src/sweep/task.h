/* A batch of frames or a run of splitting for one point, and where workers get them. */
#ifndef SWEEP_TASK_H
#define SWEEP_TASK_H

#include "sweep/plan.h"

typedef struct {
    int curve, point;
    bool splits;
    int64_t from, to; /* frames, or the one run, from + 1 to `to` */
    counts counts;    /* of those done so far */
} task;

/* Tasks of different points over the same frames, which one thread takes through them side by side.
 */
enum { LARGEST_BUNDLE = 96 };

typedef struct {
    int count;
    task task[LARGEST_BUNDLE];
} bundle;

typedef enum { TASK_TAKEN, TASK_LATER, TASK_NONE_LEFT } take_result;

/* Any thread may call both. `serial` asks for the curves that only the sweep's caller may run. */
typedef struct task_source {
    take_result (*take)(struct task_source *source, bool serial, task *t);
    void (*give)(struct task_source *source, const task *t);
    /* Adds to a bundle of one task those that can share its draws. May be NULL. */
    void (*fill)(struct task_source *source, bundle *b);
} task_source;

/* Another process that can run the serial curves too. Both functions wait for it. */
typedef struct remote_worker {
    bool (*await_start)(struct remote_worker *w, cancel_flag cancel, imlab_error *error);
    bool (*run)(struct remote_worker *w, task *t, cancel_flag cancel, imlab_error *error);
} remote_worker;

static inline bool link_is_serial(const imlab_link *link) {
    return link->receiver.user.single_threaded || receiver_follows_own_code(&link->receiver);
}

#endif
