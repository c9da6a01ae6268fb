/* The threads of one process that work on a sweep. */
#ifndef SWEEP_CREW_H
#define SWEEP_CREW_H

#include "sweep/task.h"

typedef struct crew crew;

/* Starts plan->threads threads. `ranks` is the number of crews that share the source. */
crew *crew_open(const sweep_plan *plan, task_source *source, int ranks, imlab_error *error);

/* Stops the threads. Batches that they had not finished are dropped. */
void crew_close(crew *c);

typedef enum { CREW_WORKING, CREW_DONE, CREW_FAILED } crew_state;

/* Waits up to `seconds` for the work to end. Meanwhile the calling thread runs the curves whose
 * detector is pinned to it, and may overstay by one frame. */
crew_state crew_wait(crew *c, double seconds, imlab_error *error);

#endif
