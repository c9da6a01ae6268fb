#include "sweep/worker.h"

#include "base/clock.h"
#include "chain/stage.h"

static void close_curve(const worker *w, curve_engines *e) {
    if (e->engine)
        w->plan->kernels->close(e->engine);
    frame_close(e->chain);
    group_close(e->group);
    particles_close(e->particles);
    arena_free(&e->memory);
    *e = (curve_engines){0};
}

/* A curve gets the fast engine, the time-domain chain, or the chain feeding the fast engine. */
static bool open_engines(const worker *w, curve_engines *e, imlab_error *error) {
    const sweep_plan *plan = w->plan;
    const imlab_link *link = e->curve->link;
    if (plan->kernels && kernels_can_run(link)) {
        e->engine =
            plan->kernels->open(link, plan->llrs ? OUTPUT_RATE : OUTPUT_BITS, w->cancel, error);
        if (!e->engine)
            return false;
        if (kernels_air(link) != AIR_OF_CHAIN)
            return true;
    }
    e->chain = frame_open(link, plan->llrs ? KEEP_BIT_LLRS : KEEP_DECISIONS, w->cancel, error);
    return e->chain != NULL;
}

static curve_engines *open_curve(worker *w, int number, imlab_error *error) {
    const sweep_curve *curve = &w->plan->curve[number];
    curve_engines *e = w->open;
    for (int i = 1; i < CURVES_AT_WORK && e->curve != curve; i++)
        if (w->open[i].curve == curve || w->open[i].last_use < e->last_use)
            e = &w->open[i];
    if (e->curve != curve) {
        close_curve(w, e);
        e->curve = curve;
        if (!open_engines(w, e, error)) {
            close_curve(w, e);
            return NULL;
        }
    }
    e->last_use = ++w->uses;
    return e;
}

static fast_frame job_for(worker *w, int64_t index, double n0) {
    return (fast_frame){.id = {w->plan->seed, (uint64_t)index},
                        .n0 = n0,
                        .recorded = w->recorded,
                        .shared = w->is_sharing ? w->shared : NULL,
                        .llrs = w->plan->llrs ? &w->llrs : NULL};
}

static bool run_chain(frame *chain, fast_frame *job, bool to_the_end, imlab_error *error) {
    frame_start(chain, job->id, job->n0);
    chain->recorded.spectrum = job->recorded;
    if (!frame_run_to(chain, to_the_end ? AFTER_ALL_STAGES : stage_number(&deinterleave_stage),
                      error))
        return false;
    job->detector_n0 = chain->belief.n0;
    job->mse = to_the_end ? 0 : frame_measure_estimate(chain).mse;
    job->y = frame_input(chain, &y_signal)->values;
    job->h = frame_input(chain, &h_signal)->values;
    return true;
}

static bool simulate(worker *w, const curve_engines *e, fast_frame job, frame_tally *tally,
                     imlab_error *error) {
    fast_engine *engine = e->engine;
    frame *chain = e->chain;
    if (chain)
        chain->quick_normals = engine ? w->plan->kernels->normals_in_order : NULL;
    if (chain && !job.decided && !run_chain(chain, &job, !engine, error))
        return false;
    if (engine)
        return w->plan->kernels->simulate(engine, &job, tally, error);
    *tally = frame_count(chain);
    if (job.llrs)
        frame_count_llrs(chain, frame_input(chain, &bit_llr_signal)->reals, job.llrs);
    return true;
}

bool worker_can_transmit(const imlab_link *link, imlab_error *error) {
    double values = (double)link->grid.subblocks * receiver_y_size(&link->receiver) * link->tx;
    return values <= ARRAY_MAX_COUNT ||
           FAIL(error,
                "a frame's H has %.3g values, and the limit is %d; use fewer subcarriers, antennas "
                "or symbols",
                values, ARRAY_MAX_COUNT);
}

bool worker_transmit(worker *w, int curve, int64_t index, double n0, frame_inputs out,
                     frame_knowledge *known, imlab_error *error) {
    const imlab_link *link = w->plan->curve[curve].link;
    fast_frame job = job_for(w, index, n0);
    const curve_engines *e = open_curve(w, curve, error);
    if (!e)
        return false;
    frame *chain = e->chain;
    if (chain) /* what is handed out has the very noise of a stepped frame */
        chain->quick_normals = NULL;
    if (!chain) {
        w->plan->kernels->transmit(e->engine, &job, out);
    } else if (run_chain(chain, &job, false, error)) {
        COPY(out.y, job.y, link->grid.subblocks * receiver_y_size(&link->receiver));
        COPY(out.h, job.h, link->grid.subblocks * receiver_y_size(&link->receiver) * link->tx);
        for (int g = 0; out.bits && g < link->grid.subblocks; g++)
            block_read(frame_input(chain, &bits_signal), g, out.bits + g * link->modem.block_bits);
    } else {
        return false;
    }
    *known = (frame_knowledge){job.detector_n0, job.mse};
    return !cancelled(w->cancel) || FAIL_CANCELLED(error);
}

/* Has the detector decide the task's next frames together. Returns how many, or 0 on failure. */
static int detect_ahead(worker *w, curve_engines *e, const task *t, double n0, imlab_error *error) {
    const imlab_link *link = e->curve->link;
    frame_group **group = &e->group;
    /* A batch has one noise variance. */
    int64_t most = receiver_follows_own_code(&link->receiver) ? 1 : largest_batch(w->plan, link);
    if (!*group && worker_can_transmit(link, error))
        *group = group_open(link, most, w->plan->llrs || link->modem.code, w->cancel, error);
    if (!*group)
        return 0;
    int64_t done = t->from + t->counts.frames;
    int count = (int)MIN(t->to - done, (*group)->capacity);
    frame_knowledge known = {n0};
    for (int i = 0; i < count; i++) {
        if (!worker_transmit(w, t->curve, done + 1 + i, n0, group_inputs(*group, i), &known, error))
            return 0;
        (*group)->mse[i] = known.mse;
    }
    return group_detect(*group, count, (uint64_t)done + 1, known.detector_n0, error) ? count : 0;
}

/* The reference engine too takes its normals from the vector code. */
static bool open_particles(const worker *w, curve_engines *e, imlab_error *error) {
    const sweep_plan *plan = w->plan;
    if (!e->particles)
        e->particles = particles_open(e->curve->link,
                                      plan->kernels ? plan->kernels : kernels_find(NULL, error),
                                      e->engine, w->cancel, error);
    return e->particles != NULL;
}

static level_list *levels_of(const worker *w, curve_engines *e, int point) {
    if (!e->levels)
        e->levels = TAKE(&e->memory, level_list *, w->plan->points);
    level_list **found = e->levels ? &e->levels[point] : NULL;
    if (found && !*found)
        *found = TAKE(&e->memory, level_list, 1);
    return found ? *found : NULL;
}

/* Each worker runs the same calibration run for itself, so that none has to wait for another. */
static bool advance_run(worker *w, curve_engines *e, task *t, double n0, imlab_error *error) {
    level_list *levels = levels_of(w, e, t->point);
    splitting_run *d = &w->splitting_run;
    if (!arena_check(&e->memory, error) || !levels || !open_particles(w, e, error))
        return false;
    if (d->n0 == 0 || d->is_over)
        *d = (splitting_run){{w->plan->seed, levels->is_whole ? (uint64_t)t->to : 0}, n0};
    if (!levels->is_whole)
        return calibration_advance(d, e->particles, levels, error);
    if (!run_advance(d, e->particles, levels, error))
        return false;
    if (d->is_over)
        t->counts.split = (split_sums){1,
                                       d->ber,
                                       d->ber * d->ber,
                                       d->ser,
                                       d->ser * d->ser,
                                       d->ber * d->nested,
                                       levels->ends_short};
    return true;
}

bool worker_advance(worker *w, task *t, double n0, imlab_error *error) {
    const sweep_plan *plan = w->plan;
    curve_engines *e = open_curve(w, t->curve, error);
    if (!e)
        return false;
    if (t->splits)
        return advance_run(w, e, t, n0, error);
    const imlab_link *link = e->curve->link;
    bool in_groups = link->receiver.user.detect_batch && e->engine;
    int count = in_groups ? detect_ahead(w, e, t, n0, error) : 1;
    for (int i = 0; i < count; i++) {
        int64_t index = t->from + t->counts.frames + 1;
        fast_frame job = job_for(w, index, n0);
        frame_tally tally;
        if (in_groups)
            group_answer(e->group, i, &job);
        if (!simulate(w, e, job, &tally, error))
            return false;
        counts_add_frame(&t->counts, index, tally);
        if (link->propagation.draws.count)
            counts_add_to_run(&t->counts, index, link->propagation.draws.count, tally);
    }
    if (plan->llrs && task_is_done(t))
        histogram_move(&plan->llrs[t->curve * plan->points + t->point], &w->llrs);
    return count > 0;
}

/* Advances the tasks whose next frame comes after `done`. */
static bool share_frame(worker *w, bundle *b, const double *n0, int64_t done, imlab_error *error) {
    int next[LARGEST_BUNDLE], count = 0;
    for (int i = 0; i < b->count; i++)
        if (b->task[i].from + b->task[i].counts.frames == done && !task_is_done(&b->task[i]))
            next[count++] = i;
    w->is_sharing = count > 1;
    double before = clock_seconds();
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        task *t = &b->task[next[i]];
        ok = worker_advance(w, t, n0[next[i]], error);
        double now = clock_seconds();
        t->counts.seconds += now - before;
        before = now;
    }
    w->is_sharing = false;
    return ok;
}

bool worker_run_bundle(worker *w, bundle *b, imlab_error *error) {
    double n0[LARGEST_BUNDLE] = {0};
    int64_t end = 0;
    for (int i = 0; i < b->count; i++) {
        n0[i] = plan_n0(w->plan, b->task[i].curve, b->task[i].point);
        end = MAX(end, b->task[i].to);
    }
    if (!w->shared)
        w->shared = TAKE(&w->memory, shared_normals, 1);
    bool ok = arena_check(&w->memory, error);
    for (int64_t done = b->task[0].from; ok && done < end; done++)
        ok = share_frame(w, b, n0, done, error);
    return ok;
}

void worker_release(worker *w) {
    arena_free(&w->memory);
    for (int i = 0; i < CURVES_AT_WORK; i++)
        close_curve(w, &w->open[i]);
}
