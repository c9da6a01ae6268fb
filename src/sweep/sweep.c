/* The public, blocking sweep. */
#include "sweep/cores.h"
#include "sweep/pool.h"
#include "sweep/schedule.h"
#include <imlab/sweep.h>

static bool make_plan(sweep_plan *plan, sweep_curve *curve, const double *snr, int count,
                      const imlab_sweep_settings *s, imlab_error *error) {
    if (count < 1 || count > MAX_SNR_POINTS)
        return FAIL(error, "count = %d is not allowed; use 1 to %d", count, MAX_SNR_POINTS);
    if (s->threads < 0 || s->threads > MAX_THREADS)
        return FAIL(error, "threads = %d is not allowed; use 0 to %d", s->threads, MAX_THREADS);
    if (s->frames < 0 || s->frame_errors < 0 || s->max_frames < 0 || !(s->precision >= 0))
        return FAIL(error, "frames, frame_errors, max_frames and precision must be 0 or more");
    curve->rule = (stop_rule){.frames = s->frames,
                              .frame_errors = s->frame_errors,
                              .precision = s->precision,
                              .max_frames = s->max_frames};
    *plan = (sweep_plan){
        .curve = curve,
        .curves = 1,
        .points = count,
        .seed = s->seed ? s->seed : 1,
        .threads = s->threads ? s->threads : usable_cores(),
        .kernels = kernels_find(NULL, error),
    };
    curve->rule = rule_for(plan, 0);
    curve->rule.min_ber = 0; /* the caller gets every point */
    for (int i = 0; i < count; i++) {
        if (!link_check_snr(snr[i], error))
            return false;
        plan->snr[i] = snr[i];
    }
    return true;
}

static bool run_plan(const sweep_plan *plan, sweep_point *points, imlab_error *error) {
    schedule *s = schedule_open(plan, NULL, error);
    pool *c = s ? pool_open(plan, schedule_source(s), 1, error) : NULL;
    pool_state state = c ? POOL_WORKING : POOL_FAILED;
    while (state == POOL_WORKING)
        state = pool_wait(c, 3600, error);
    pool_close(c);
    if (s)
        schedule_read(s, points);
    schedule_close(s);
    return state == POOL_DONE;
}

bool imlab_sweep(const imlab_link *link, const double *snr, int count,
                 const imlab_sweep_settings *settings, imlab_point *points, imlab_error *error) {
    sweep_plan plan;
    sweep_curve curve = {link};
    if (!make_plan(&plan, &curve, snr, count, settings, error))
        return false;
    arena memory = {0};
    sweep_point *found = TAKE(&memory, sweep_point, count);
    bool ok = arena_check(&memory, error) && run_plan(&plan, found, error);
    for (int i = 0; ok && i < count; i++) {
        const counts *c = &found[i].counts;
        interval ber = counts_ber(c, link->modem.message_bits);
        points[i] = (imlab_point){
            ber.value,       ber.low,  ber.high, c->errors, c->frames * link->modem.message_bits,
            c->frame_errors, c->frames};
    }
    arena_free(&memory);
    return ok;
}
