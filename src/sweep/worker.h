/* One thread's engines, which turn tasks into counts. */
#ifndef SWEEP_WORKER_H
#define SWEEP_WORKER_H

#include "chain/frame.h"
#include "sweep/task.h"

typedef struct {
    const sweep_plan *plan;
    cancel_flag cancel;
    /* Made for each curve when it is first needed. */
    fast_engine *engines[MAX_CURVES];
    frame *frames[MAX_CURVES];
    llr_histogram llrs; /* of the task in hand */
} worker;

/* Adds the task's next frame to its counts. */
bool worker_run_frame(worker *w, task *t, double n0, imlab_error *error);
void worker_release(worker *w);

static inline bool task_is_done(const task *t) {
    return t->from + t->counts.frames >= t->to;
}

#endif
