/* Sharing sweeps among the processes of an MPI job. Every rank runs the same script. Rank 0 keeps
 * the schedule, and the others ask it for batches. */
#ifndef SWEEP_CLUSTER_H
#define SWEEP_CLUSTER_H

#include "sweep/task.h"

typedef struct {
    int rank, ranks;
    int threads; /* this rank's share of its machine */
    /* All ranks call these together. join returns where this rank's pool gets its tasks. */
    task_source *(*join)(const sweep_plan *plan, task_source *schedule, imlab_error *error);
    void (*leave)(void);
    void (*broadcast)(void *bytes, size_t size);    /* from rank 0, for which the others wait */
    void (*add_up)(uint64_t *values, size_t count); /* leaves every rank with the sums */
    bool (*await_leader)(imlab_error *error);
    bool (*announce)(size_t *size, imlab_error *error); /* of rank 0's next broadcast */
    /* For a clean end. After a failure just exit: the launcher then ends the other ranks. */
    bool (*finish)(imlab_error *error);
} cluster;

/* The MPI that was built in, or NULL. */
const char *cluster_library(void);

/* Joins the copies that a launcher has started. NULL if this build's MPI cannot. */
const cluster *cluster_start(void);

#endif
