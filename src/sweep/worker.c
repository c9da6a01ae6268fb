#include "sweep/worker.h"

static bool run_chain(worker *w, int curve, frame_id id, double n0, stage_id last,
                      imlab_error *error) {
    frame **f = &w->frames[curve];
    if (!*f)
        *f = frame_open(w->plan->links[curve], w->plan->soft ? KEEP_BIT_LLRS : KEEP_DECISIONS,
                        w->cancel, error);
    if (!*f)
        return false;
    frame_start(*f, id, n0);
    return frame_run_to(*f, last, error);
}

static bool run_fast(worker *w, int curve, frame_id id, double n0, frame_tally *tally,
                     imlab_error *error) {
    const sweep_plan *plan = w->plan;
    fast_engine **engine = &w->engines[curve];
    fast_frame job = {.id = id, .n0 = n0};
    if (!*engine)
        *engine = plan->kernels->open(plan->links[curve], plan->soft, w->cancel, error);
    if (!*engine)
        return false;
    if (!kernels_draw_channel(plan->links[curve])) {
        if (!run_chain(w, curve, id, n0, STAGE_DEINTERLEAVE, error))
            return false;
        job.y = w->frames[curve]->signal[SIGNAL_Y].values;
        job.h = w->frames[curve]->signal[SIGNAL_H].values;
    }
    return plan->kernels->simulate(*engine, &job, tally, error);
}

bool worker_run_frame(worker *w, task *t, double n0, imlab_error *error) {
    int64_t index = t->from + t->counts.frames + 1;
    frame_id id = {w->plan->seed, (uint64_t)index};
    frame_tally tally;
    if (w->plan->kernels) {
        if (!run_fast(w, t->curve, id, n0, &tally, error))
            return false;
    } else {
        if (!run_chain(w, t->curve, id, n0, STAGE_DECODE, error))
            return false;
        tally = frame_count(w->frames[t->curve]);
    }
    counts_add_frame(&t->counts, index, tally);
    return true;
}

void worker_release(worker *w) {
    for (int curve = 0; curve < w->plan->curves; curve++) {
        if (w->engines[curve])
            w->plan->kernels->close(w->engines[curve]);
        frame_close(w->frames[curve]);
    }
}
