/* A batch of frames for one point, and where workers get them. */
#ifndef SWEEP_TASK_H
#define SWEEP_TASK_H

#include "sweep/plan.h"

typedef struct {
    int curve, point;
    int64_t from, to; /* frames from + 1 to `to` */
    counts counts;    /* of those done so far */
} task;

typedef enum { TASK_TAKEN, TASK_LATER, TASK_NONE_LEFT } take_result;

/* Any thread may call both. `serial` asks for the curves that only the sweep's caller may run. */
typedef struct task_source {
    take_result (*take)(struct task_source *source, bool serial, task *t);
    void (*give)(struct task_source *source, const task *t);
} task_source;

static inline bool link_is_serial(const imlab_link *link) {
    return link->user.single_threaded || link_has_own_stage(link);
}

#endif
