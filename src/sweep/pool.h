/* The threads of one process that work on a sweep. */
#ifndef SWEEP_POOL_H
#define SWEEP_POOL_H

#include "sweep/task.h"

typedef struct pool pool;

/* Starts plan->threads threads, and one for each remote worker. `ranks` is the number of pools that
 * share the source. */
pool *pool_open(const sweep_plan *plan, task_source *source, int ranks, imlab_error *error);

/* Stops the threads. Batches that they had not finished are dropped. */
void pool_close(pool *p);

typedef enum { POOL_WORKING, POOL_DONE, POOL_FAILED } pool_state;

/* Waits up to `seconds` for the work to end. Meanwhile the calling thread runs the curves whose
 * detector is serial, such as one in Lua, and may overstay by one frame. */
pool_state pool_wait(pool *p, double seconds, imlab_error *error);

#endif
