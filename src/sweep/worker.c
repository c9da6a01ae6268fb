#include "sweep/worker.h"

#include "chain/stage.h"

/* A curve gets the fast engine, the time-domain chain, or the chain feeding the fast engine. */
static bool open_curve(worker *w, int curve, imlab_error *error) {
    const sweep_plan *plan = w->plan;
    const imlab_link *link = plan->links[curve];
    if (plan->kernels && kernels_can_run(link)) {
        w->engines[curve] =
            plan->kernels->open(link, plan->llrs ? OUTPUT_RATE : OUTPUT_BITS, w->cancel, error);
        if (!w->engines[curve])
            return false;
        if (kernels_draw_channel(link))
            return true;
    }
    w->frames[curve] =
        frame_open(link, plan->llrs ? KEEP_BIT_LLRS : KEEP_DECISIONS, w->cancel, error);
    return w->frames[curve] != NULL;
}

static bool simulate(worker *w, int curve, fast_frame job, frame_tally *tally, imlab_error *error) {
    fast_engine *engine = w->engines[curve];
    frame *chain = w->frames[curve];
    if (chain) {
        frame_start(chain, job.id, job.n0);
        if (!frame_run_to(chain, engine ? stage_number(&deinterleave_stage) : AFTER_ALL_STAGES,
                          error))
            return false;
        job.detector_n0 = chain->detector_n0;
        job.y = frame_input(chain, &y_signal)->values;
        job.h = frame_input(chain, &h_signal)->values;
    }
    if (engine)
        return w->plan->kernels->simulate(engine, &job, tally, error);
    *tally = frame_count(chain);
    if (job.llrs)
        frame_count_llrs(chain, job.llrs);
    return true;
}

bool worker_run_frame(worker *w, task *t, double n0, imlab_error *error) {
    const sweep_plan *plan = w->plan;
    int64_t index = t->from + t->counts.frames + 1;
    fast_frame job = {.id = {plan->seed, (uint64_t)index},
                      .n0 = n0,
                      .detector_n0 = n0 + noise_of_csi_error(plan->links[t->curve]),
                      .llrs = plan->llrs ? &w->llrs : NULL};
    frame_tally tally;
    bool is_open = w->engines[t->curve] || w->frames[t->curve] || open_curve(w, t->curve, error);
    if (!is_open || !simulate(w, t->curve, job, &tally, error))
        return false;
    counts_add_frame(&t->counts, index, tally);
    if (plan->llrs && task_is_done(t))
        histogram_move(&plan->llrs[t->curve * plan->points + t->point], &w->llrs);
    return true;
}

void worker_release(worker *w) {
    for (int curve = 0; curve < w->plan->curves; curve++) {
        if (w->engines[curve])
            w->plan->kernels->close(w->engines[curve]);
        frame_close(w->frames[curve]);
    }
}
