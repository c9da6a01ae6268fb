#include "sweep/crew.h"

#include "base/clock.h"
#include "sweep/worker.h"
#include <pthread.h>
#include <signal.h>

/* How long a worker with nothing to do waits before it asks again. */
static const double idle_seconds = 0.001;

enum { STACK_BYTES = 2 << 20 };

struct crew {
    const sweep_plan *plan;
    task_source *source;
    int ranks;
    pthread_t threads[MAX_THREADS];
    int started;
    atomic_int stop;

    pthread_mutex_t lock; /* over the next three */
    pthread_cond_t ended;
    crew_state state;
    imlab_error failure;

    bool has_pinned;
    worker caller; /* works on `pinned` */
    task pinned;
    arena memory;
};

/* The first outcome stands. A NULL failure means that the work is done. */
static void end_work(crew *c, const imlab_error *failure) {
    pthread_mutex_lock(&c->lock);
    if (c->state == CREW_WORKING) {
        c->state = failure ? CREW_FAILED : CREW_DONE;
        if (failure)
            c->failure = *failure;
    }
    atomic_store(&c->stop, 1);
    pthread_cond_broadcast(&c->ended);
    pthread_mutex_unlock(&c->lock);
}

/* Runs a task's frames until the last or the deadline, and hands it back once it is whole. */
static void work_on(crew *c, worker *w, task *t, int sharers, double deadline) {
    double start = clock_seconds();
    double n0 = imlab_link_n0(c->plan->links[t->curve], c->plan->snr[t->point]);
    imlab_error error;
    do {
        if (!worker_run_frame(w, t, n0, &error)) {
            end_work(c, &error);
            return;
        }
    } while (!task_is_done(t) && (isinf(deadline) || clock_seconds() < deadline));
    t->counts.seconds += (clock_seconds() - start) / sharers;
    if (task_is_done(t))
        c->source->give(c->source, t);
}

static bool take_task(crew *c, bool pinned, task *t) {
    take_result result = c->source->take(c->source, pinned, t);
    if (result == TASK_NONE_LEFT)
        end_work(c, NULL);
    if (result == TASK_LATER)
        clock_sleep(idle_seconds);
    return result == TASK_TAKEN;
}

static void *run_thread(void *argument) {
    crew *c = argument;
    worker w = {.plan = c->plan, .cancel = &c->stop};
    task t;
    while (!cancelled(&c->stop))
        if (take_task(c, false, &t))
            work_on(c, &w, &t, c->ranks * c->plan->threads, INFINITY);
    worker_release(&w);
    return NULL;
}

/* The threads block every signal, which leaves Ctrl-C to the host's own thread. */
static bool start_threads(crew *c, int count, imlab_error *error) {
    sigset_t all, before;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (c->started < count &&
           pthread_create(&c->threads[c->started], &attributes, run_thread, c) == 0)
        c->started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return c->started == count ||
           FAIL(error, "threads = %d is more than this system can start; it managed %d", count,
                c->started);
}

crew *crew_open(const sweep_plan *plan, task_source *source, int ranks, imlab_error *error) {
    arena memory = {0};
    crew *c = TAKE(&memory, crew, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *c = (crew){.plan = plan, .source = source, .ranks = ranks, .memory = memory};
    c->caller = (worker){.plan = plan, .cancel = &c->stop};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&c->ended, &monotonic);
    pthread_mutex_init(&c->lock, NULL);
    int threads = 0;
    for (int curve = 0; curve < plan->curves; curve++)
        if (link_is_pinned(plan->links[curve]))
            c->has_pinned = true;
        else
            threads = plan->threads;
    if (start_threads(c, threads, error))
        return c;
    crew_close(c);
    return NULL;
}

void crew_close(crew *c) {
    if (!c)
        return;
    atomic_store(&c->stop, 1);
    for (int i = 0; i < c->started; i++)
        pthread_join(c->threads[i], NULL);
    worker_release(&c->caller);
    pthread_cond_destroy(&c->ended);
    pthread_mutex_destroy(&c->lock);
    arena_free(&c->memory);
}

crew_state crew_wait(crew *c, double seconds, imlab_error *error) {
    double deadline = clock_seconds() + seconds;
    while (c->has_pinned && !cancelled(&c->stop) && clock_seconds() < deadline)
        if (!task_is_done(&c->pinned) || take_task(c, true, &c->pinned))
            work_on(c, &c->caller, &c->pinned, c->ranks, deadline);
    struct timespec until = timespec_of(deadline);
    pthread_mutex_lock(&c->lock);
    while (c->state == CREW_WORKING && pthread_cond_timedwait(&c->ended, &c->lock, &until) == 0)
        continue;
    crew_state state = c->state;
    if (state == CREW_FAILED)
        *error = c->failure;
    pthread_mutex_unlock(&c->lock);
    return state;
}
