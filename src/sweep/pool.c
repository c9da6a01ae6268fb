#include "sweep/pool.h"

#include "base/clock.h"
#include "sweep/worker.h"
#include <pthread.h>
#include <signal.h>

/* How long a worker with nothing to do waits before it asks again. */
static const double idle_seconds = 0.001;

enum { STACK_BYTES = 2 << 20 };

struct pool {
    const sweep_plan *plan;
    task_source *source;
    int ranks;
    pthread_t threads[2 * MAX_THREADS];
    int started;
    atomic_int remotes_served;
    atomic_int stop;

    pthread_mutex_t lock; /* over the next three */
    pthread_cond_t ended;
    pool_state state;
    imlab_error failure;

    bool has_serial;
    worker caller; /* works on `serial` */
    task serial;
    arena memory;
};

/* The first outcome stands. A NULL failure means that the work is done. */
static void end_work(pool *p, const imlab_error *failure) {
    pthread_mutex_lock(&p->lock);
    if (p->state == POOL_WORKING) {
        p->state = failure ? POOL_FAILED : POOL_DONE;
        if (failure)
            p->failure = *failure;
    }
    atomic_store(&p->stop, 1);
    pthread_cond_broadcast(&p->ended);
    pthread_mutex_unlock(&p->lock);
}

/* Runs a task's frames until the last or the deadline, and hands it back once it is whole. */
static void work_on(pool *p, worker *w, task *t, int sharers, double deadline) {
    double start = clock_seconds();
    double n0 = plan_n0(p->plan, t->curve, t->point);
    imlab_error error;
    do {
        if (!worker_advance(w, t, n0, &error)) {
            end_work(p, &error);
            return;
        }
    } while (!task_is_done(t) && (isinf(deadline) || clock_seconds() < deadline));
    t->counts.seconds += (clock_seconds() - start) / sharers;
    if (task_is_done(t))
        p->source->give(p->source, t);
}

static bool take_task(pool *p, bool serial, task *t) {
    take_result result = p->source->take(p->source, serial, t);
    if (result == TASK_NONE_LEFT)
        end_work(p, NULL);
    if (result == TASK_LATER)
        clock_sleep(idle_seconds);
    return result == TASK_TAKEN;
}

static void work_on_bundle(pool *p, worker *w, bundle *b, int sharers) {
    imlab_error error;
    if (!worker_run_bundle(w, b, &error)) {
        end_work(p, &error);
        return;
    }
    for (int i = 0; i < b->count; i++) {
        b->task[i].counts.seconds /= sharers;
        p->source->give(p->source, &b->task[i]);
    }
}

static void *run_thread(void *argument) {
    pool *p = argument;
    const int sharers = p->ranks * p->plan->threads;
    worker w = {.plan = p->plan, .cancel = &p->stop};
    bundle b;
    while (!cancelled(&p->stop)) {
        if (!take_task(p, false, &b.task[0]))
            continue;
        b.count = 1;
        if (p->source->fill)
            p->source->fill(p->source, &b);
        if (b.count > 1)
            work_on_bundle(p, &w, &b, sharers);
        else
            work_on(p, &w, &b.task[0], sharers, INFINITY);
    }
    worker_release(&w);
    return NULL;
}

static int serial_sharers(const pool *p) {
    return p->ranks * (1 + p->plan->remotes);
}

static void *serve_remote(void *argument) {
    pool *p = argument;
    remote_worker *w = p->plan->remote[atomic_fetch_add(&p->remotes_served, 1)];
    imlab_error error;
    task t;
    bool ok = w->await_start(w, &p->stop, &error);
    while (ok && !cancelled(&p->stop)) {
        if (!take_task(p, true, &t))
            continue;
        const double start = clock_seconds();
        ok = w->run(w, &t, &p->stop, &error);
        t.counts.seconds += (clock_seconds() - start) / serial_sharers(p);
        if (ok)
            p->source->give(p->source, &t);
    }
    if (!ok)
        end_work(p, &error);
    return NULL;
}

/* The threads block every signal, which leaves Ctrl-C to the host's own thread. */
static bool start_threads(pool *p, int more, void *(*body)(void *), imlab_error *error) {
    const int count = p->started + more;
    sigset_t all, before;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (p->started < count && pthread_create(&p->threads[p->started], &attributes, body, p) == 0)
        p->started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return p->started == count ||
           FAIL(error, "threads = %d is more than this system can start; it managed %d", count,
                p->started);
}

pool *pool_open(const sweep_plan *plan, task_source *source, int ranks, imlab_error *error) {
    arena memory = {0};
    pool *p = TAKE(&memory, pool, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *p = (pool){.plan = plan, .source = source, .ranks = ranks, .memory = memory};
    p->caller = (worker){.plan = plan, .cancel = &p->stop};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&p->ended, &monotonic);
    pthread_mutex_init(&p->lock, NULL);
    int threads = 0;
    for (int curve = 0; curve < plan->curves; curve++)
        if (link_is_serial(plan->curve[curve].link))
            p->has_serial = true;
        else
            threads = plan->threads;
    if (start_threads(p, threads, run_thread, error) &&
        start_threads(p, plan->remotes, serve_remote, error))
        return p;
    pool_close(p);
    return NULL;
}

void pool_close(pool *p) {
    if (!p)
        return;
    atomic_store(&p->stop, 1);
    for (int i = 0; i < p->started; i++)
        pthread_join(p->threads[i], NULL);
    worker_release(&p->caller);
    pthread_cond_destroy(&p->ended);
    pthread_mutex_destroy(&p->lock);
    arena_free(&p->memory);
}

pool_state pool_wait(pool *p, double seconds, imlab_error *error) {
    double deadline = clock_seconds() + seconds;
    while (p->has_serial && !cancelled(&p->stop) && clock_seconds() < deadline)
        if (!task_is_done(&p->serial) || take_task(p, true, &p->serial))
            work_on(p, &p->caller, &p->serial, serial_sharers(p), deadline);
    struct timespec until = timespec_of(deadline);
    pthread_mutex_lock(&p->lock);
    while (p->state == POOL_WORKING && pthread_cond_timedwait(&p->ended, &p->lock, &until) == 0)
        continue;
    pool_state state = p->state;
    if (state == POOL_FAILED)
        *error = p->failure;
    pthread_mutex_unlock(&p->lock);
    return state;
}
