/* One thread's engines, which turn tasks into counts. */
#ifndef SWEEP_WORKER_H
#define SWEEP_WORKER_H

#include "chain/frame.h"
#include "splitting/levels.h"
#include "sweep/group.h"
#include "sweep/task.h"

/* What one thread keeps for one curve. Each part is made when it is first needed. */
typedef struct {
    const sweep_curve *curve; /* NULL while the place is free */
    uint64_t last_use;
    fast_engine *engine;
    frame *chain;
    frame_group *group; /* for a detector that takes batches */
    particle_set *particles;
    level_list **levels; /* [point], for splitting */
    arena memory;
} curve_engines;

typedef struct {
    const sweep_plan *plan;
    cancel_flag cancel;
    const cplx
        *recorded; /* for a recorded link, the spectrum of the frame that is asked for next */
    /* A new curve takes the place that has gone unused for longest. */
    curve_engines open[CURVES_AT_WORK];
    uint64_t uses;
    shared_normals *shared; /* made for the first bundle */
    bool is_sharing;
    splitting_run splitting_run; /* in hand, unless its n0 is 0 */
    arena memory;
    llr_histogram llrs; /* of the task in hand */
} worker;

/* Adds the task's next frame to its counts, or for a detector that takes batches its next few.
 * A run of splitting goes one level further. */
bool worker_advance(worker *w, task *t, double n0, imlab_error *error);

/* Takes a bundle's tasks to their ends, and adds to each the seconds that its frames took. */
bool worker_run_bundle(worker *w, bundle *b, imlab_error *error);

/* Whether a whole frame's H is within the size of an array, as the next function needs. */
bool worker_can_transmit(const imlab_link *link, imlab_error *error);

typedef struct {
    double detector_n0; /* the noise variance that the detector would be told */
    double mse;         /* of its H */
} frame_knowledge;

/* Takes a frame as far as the detector. */
bool worker_transmit(worker *w, int curve, int64_t index, double n0, frame_inputs out,
                     frame_knowledge *known, imlab_error *error);

void worker_release(worker *w);

static inline bool task_is_done(const task *t) {
    return t->from + (t->splits ? t->counts.split.count : t->counts.frames) >= t->to;
}

#endif
