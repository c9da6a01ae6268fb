/* What a sweep is asked to do, and how each of its points stands. */
#ifndef SWEEP_PLAN_H
#define SWEEP_PLAN_H

#include "kernels/kernels.h"
#include "sweep/counts.h"

enum { MAX_THREADS = 256, MAX_SNR_POINTS = 1000, MAX_CURVES = 10000, MAX_SWEEP_POINTS = 200000 };

/* Only so many curves are simulated at a time, so that no thread needs more engines. */
enum { CURVES_AT_WORK = 64 };

/* 0 leaves a field out. A point ends when it has met every goal, or has spent any budget. */
typedef struct {
    int64_t errors, frame_errors; /* goals */
    double precision;
    int64_t frames, max_frames; /* budgets */
    double seconds;
    double min_ber; /* a curve ends with its lowest SNR whose BER is below this */
    /* With splitting, a point that has few errors in its first trial_frames goes over to runs. */
    int64_t trial_frames, max_runs;
} stop_rule;

typedef enum {
    STOP_NOT_YET,
    STOP_FRAMES,
    STOP_ERRORS,
    STOP_FRAME_ERRORS,
    STOP_PRECISION,
    STOP_MAX_FRAMES,
    STOP_SECONDS,
    STOP_DRAWS, /* the precision is met on a user's channel draws, but they are too few for it */
    STOP_RUNS,  /* of splitting */
    STOP_REACH, /* splitting cannot get down to this noise, and has given an upper limit */
} stop_reason;

extern const char *const stop_names[];

typedef struct {
    counts counts;
    stop_reason stop;
    bool splits;     /* its work is runs, and no longer frames */
    bool wanted;     /* not past the end of its curve */
    double progress; /* from 0 to 1, by the counts so far */
} sweep_point;

typedef struct {
    const imlab_link *link;
    double snr_shift; /* added to each of the plan's SNRs */
    stop_rule rule;
    bool may_split, is_rationed;
} sweep_curve;

typedef struct {
    const sweep_curve *curve; /* [curves] */
    double snr[MAX_SNR_POINTS];
    bool over_esn0; /* `snr` holds Es/N0 */
    int curves, points;
    uint64_t seed;
    /* The curves that are rationed end together, once this run has spent so long on them. */
    double ration_seconds;
    int threads;
    struct remote_worker **remote; /* [remotes], fewer than the threads */
    int remotes;
    const kernel_set *kernels; /* NULL for the reference engine */
    llr_histogram *llrs; /* NULL, or [curve][point], in which all threads count the bit LLRs */
} sweep_plan;

double plan_n0(const sweep_plan *plan, int curve, int point);

/* A curve's rule, with defaults for what it leaves out. */
stop_rule rule_for(const sweep_plan *plan, int curve);

/* Frames are simulated and judged in batches whose ends depend on the link and the engine alone.
 * So a point's counts are the same on any threads or ranks, and after a restart. */
int64_t largest_batch(const sweep_plan *plan, const imlab_link *link);
int64_t batch_end(int64_t frames, int64_t largest);

/* Whether the link can share its draws with others, and is quick enough for that to matter.
 * A worker counts the LLRs of one task at a time, so a rate does not. */
bool shares_draws(const sweep_plan *plan, const imlab_link *link);

/* The frames or runs that a point has had, and the most that it may get for now, or 0 for any. */
int64_t point_done(const sweep_point *point);
int64_t point_budget(const sweep_point *point, const stop_rule *rule);

/* Whether the point's estimate so far is below min_ber. */
bool point_ends_curve(const sweep_point *point, const stop_rule *rule, const imlab_link *link);

/* Sets the point's stop, progress and `splits` from its counts. */
void judge_point(sweep_point *point, const stop_rule *rule, const imlab_link *link,
                 int64_t largest);

#endif
