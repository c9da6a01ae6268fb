/* Hands out a sweep's batches, and folds their counts back in frame order. Thread-safe. */
#ifndef SWEEP_SCHEDULE_H
#define SWEEP_SCHEDULE_H

#include "sweep/task.h"

typedef struct schedule schedule;

/* `earlier` is NULL, or [curve][point] counts to go on from. The plan must outlive the schedule. */
schedule *schedule_open(const sweep_plan *plan, const counts *earlier, imlab_error *error);
void schedule_close(schedule *s);

task_source *schedule_source(schedule *s);

/* Copies out points[curve][point]. */
void schedule_read(schedule *s, sweep_point *points);

#endif
