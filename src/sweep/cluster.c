#include "sweep/cluster.h"

#include <stdlib.h>

#ifndef HAVE_MPI

const char *cluster_library(void) {
    return NULL;
}

const cluster *cluster_start(void) {
    return NULL;
}

#else

#include "base/clock.h"
#include "base/hash.h"
#include "setup/params.h"
#include "sweep/cores.h"
#include "sweep/launcher.h"
#include <dlfcn.h>
#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <unistd.h>

/* MPI's own waits spin, which would take a core from the workers. These sleep, ever longer. */
static void back_off(double *pause) {
    *pause = fmin(0.003, 0.0002 + 3 * *pause);
    clock_sleep(*pause);
}

typedef struct {
    enum { ASK, ASK_SERIAL, RESULT, GOODBYE } kind;
    task task;
} request;

typedef struct {
    take_result result;
    task task;
} reply;

static cluster job;

/* The sweep in hand. Only one thread is inside MPI at a time: the server on rank 0, and whoever
 * holds the lock on the others. */
static struct {
    task_source *schedule;
    pthread_t server;
    atomic_int closing;
    pthread_mutex_t lock;
    int asked[2], wanted[2]; /* replies on their way, for parallel and for serial curves */
} current = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Leaves off the zeros at the end, which are most of a task. In shared memory, Open MPI's send of
 * over 256 bytes waits until the other side wakes up. */
static void send_trimmed(const void *bytes, int size, int rank, int tag) {
    while (size > 0 && ((const char *)bytes)[size - 1] == 0)
        size--;
    MPI_Send(bytes, size, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static void receive(void *bytes, int size, int source, int tag, MPI_Status *status) {
    double pause = 0;
    memset(bytes, 0, (size_t)size);
    for (int arrived = 0;; back_off(&pause)) {
        /* The first probe may only move a message in; the second then sees it. */
        for (int attempt = 0; attempt < 2 && !arrived; attempt++)
            MPI_Iprobe(source, tag, MPI_COMM_WORLD, &arrived, status);
        if (arrived)
            break;
    }
    MPI_Recv(bytes, size, MPI_BYTE, status->MPI_SOURCE, tag, MPI_COMM_WORLD, status);
}

static void *serve(void *unused) {
    task_source *schedule = current.schedule;
    for (int present = job.ranks - 1; present > 0;) {
        request in;
        MPI_Status from;
        receive(&in, sizeof in, MPI_ANY_SOURCE, 0, &from);
        if (in.kind == GOODBYE) {
            present--;
        } else if (in.kind == RESULT) {
            schedule->give(schedule, &in.task);
        } else {
            reply out = {.result = TASK_NONE_LEFT};
            if (!cancelled(&current.closing))
                out.result = schedule->take(schedule, in.kind == ASK_SERIAL, &out.task);
            send_trimmed(&out, sizeof out, from.MPI_SOURCE, (int)in.kind);
        }
    }
    return unused;
}

static void send_request(request out) {
    send_trimmed(&out, sizeof out, 0, 0);
}

static reply await_reply(bool serial) {
    reply in;
    MPI_Status status;
    receive(&in, sizeof in, 0, serial ? ASK_SERIAL : ASK, &status);
    current.asked[serial]--;
    return in;
}

static void ask(bool serial) {
    for (; current.asked[serial] < current.wanted[serial]; current.asked[serial]++)
        send_request((request){.kind = serial ? ASK_SERIAL : ASK});
}

/* Keeps a request under way for each thread, so that no worker waits for the network. */
static take_result take_remote(task_source *source, bool serial, task *t) {
    (void)source;
    pthread_mutex_lock(&current.lock);
    ask(serial);
    reply in = await_reply(serial);
    if (in.result == TASK_TAKEN) {
        *t = in.task;
        ask(serial);
    }
    pthread_mutex_unlock(&current.lock);
    return in.result;
}

static void give_remote(task_source *source, const task *t) {
    (void)source;
    pthread_mutex_lock(&current.lock);
    send_request((request){RESULT, *t});
    pthread_mutex_unlock(&current.lock);
}

static void sleep_until_done(MPI_Request pending) {
    double pause = 0;
    for (int done = 0; !done;) {
        MPI_Request_get_status(pending, &done, MPI_STATUS_IGNORE);
        if (!done)
            back_off(&pause);
    }
}

static void broadcast(void *bytes, size_t size) {
    MPI_Request pending;
    MPI_Ibcast(bytes, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD, &pending);
    sleep_until_done(pending);
    MPI_Wait(&pending, MPI_STATUS_IGNORE);
}

static void add_up(uint64_t *values, size_t count) {
    MPI_Request pending;
    MPI_Iallreduce(MPI_IN_PLACE, values, (int)count, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD,
                   &pending);
    sleep_until_done(pending);
    MPI_Wait(&pending, MPI_STATUS_IGNORE);
}

/* Places in a script, beside the sweeps, which are known by their fingerprints. */
enum { AFTER_A_SAVE = -1000000, AT_THE_END = -2000000, BEFORE_A_MESSAGE = -3000000 };

/* Whether this rank has come to the same place in the script as rank 0. */
static bool agrees(double place, imlab_error *error) {
    double leader = place;
    do /* a script may leave a save to rank 0 alone */
        broadcast(&leader, sizeof leader);
    while (leader == AFTER_A_SAVE && place != AFTER_A_SAVE);
    return leader == place ||
           FAIL(error,
                "rank %d has left rank 0's path; all ranks must run the same sweeps and "
                "saves, so seed math.random if the script uses it",
                job.rank);
}

static bool await_leader(imlab_error *error) {
    return agrees(AFTER_A_SAVE, error);
}

static bool announce(size_t *size, imlab_error *error) {
    if (!agrees(BEFORE_A_MESSAGE, error))
        return false;
    broadcast(size, sizeof *size);
    return true;
}

static void digest(uint64_t *hash, const void *data, size_t size) {
    *hash = hash_bytes(*hash, data, size);
}

/* Every parameter but the label, and the data of the parts that users can bring. */
static void digest_link(uint64_t *hash, const imlab_link *link) {
    for (const param *p = params; p->key; p++) {
        param_value value = param_get(link, p);
        if (p->kind == PARAM_CHOICE)
            digest(hash, value.text, strlen(value.text) + 1);
        else if (p->kind != PARAM_TEXT)
            digest(hash, &value.number, sizeof value.number);
    }
    *hash = link_hash_paths(link, link_hash_rows(link, link_hash_points(link, *hash)));
    *hash = link_hash_words(link, *hash);
}

static double fingerprint(const sweep_plan *plan) {
    uint64_t hash = HASH_START;
    digest(&hash, &plan->seed, sizeof plan->seed);
    digest(&hash, (bool[]){plan->kernels != NULL, plan->llrs != NULL, plan->over_esn0},
           3 * sizeof(bool));
    digest(&hash, plan->snr, (size_t)plan->points * sizeof(double));
    for (const sweep_curve *c = plan->curve; c < plan->curve + plan->curves; c++) {
        digest(&hash, (double[]){c->snr_shift, c->may_split}, 2 * sizeof(double));
        digest_link(&hash, c->link);
    }
    return (double)(hash >> 11); /* what a double holds exactly */
}

static task_source *join(const sweep_plan *plan, task_source *schedule, imlab_error *error) {
    static task_source remote = {take_remote, give_remote};
    if (current.schedule) {
        error_write(error, "under MPI only one sweep can run at a time");
        return NULL;
    }
    if (!agrees(fingerprint(plan), error))
        return NULL;
    current.schedule = schedule;
    current.wanted[false] = plan->threads;
    current.wanted[true] = 1;
    atomic_store(&current.closing, 0);
    if (job.rank > 0)
        return &remote;
    if (pthread_create(&current.server, NULL, serve, NULL) != 0)
        _exit(1);
    return schedule;
}

static void leave(void) {
    if (job.rank == 0) {
        atomic_store(&current.closing, 1);
        pthread_join(current.server, NULL);
    } else {
        for (int serial = 0; serial < 2; serial++)
            while (current.asked[serial])
                await_reply(serial);
        send_request((request){.kind = GOODBYE});
    }
    current.schedule = NULL;
}

static bool finish(imlab_error *error) {
    if (current.schedule)
        return FAIL(error, "the script ended in the middle of a sweep");
    if (!agrees(AT_THE_END, error))
        return false;
    MPI_Finalize();
    return true;
}

/* The ranks on a machine share the cores that any of them may use, and one quota. */
static int share_of_machine(void) {
    MPI_Comm machine;
    int neighbours = 1;
    cpu_set_t all;
    CPU_ZERO(&all);
    sched_getaffinity(0, sizeof all, &all);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Allreduce(MPI_IN_PLACE, &all, sizeof all, MPI_BYTE, MPI_BOR, machine);
    MPI_Comm_free(&machine);
    int quota = quota_of_cores(""), own = usable_cores();
    return MAX(1, MIN(own, MIN(CPU_COUNT(&all), quota) / neighbours));
}

const char *cluster_library(void) {
    static char text[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0;
    MPI_Get_library_version(text, &length);
    text[strcspn(text, ",\n")] = '\0';
    return text;
}

/* Open MPI's launcher speaks only PMIx. A recent MPICH without that aborts as it starts. */
static bool can_start(void) {
#ifdef OPEN_MPI
    return true;
#else
    return !launcher_is_open_mpis() || dlsym(RTLD_DEFAULT, "PMIx_Init");
#endif
}

const cluster *cluster_start(void) {
    int provided = 0;
    if (!can_start())
        return NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    job = (cluster){.threads = share_of_machine(),
                    .join = join,
                    .leave = leave,
                    .broadcast = broadcast,
                    .add_up = add_up,
                    .await_leader = await_leader,
                    .announce = announce,
                    .finish = finish};
    MPI_Comm_rank(MPI_COMM_WORLD, &job.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job.ranks);
    if (job.ranks >= launcher_copies())
        return &job;
    MPI_Finalize(); /* under another MPI's launcher, each copy believes itself alone */
    return NULL;
}

#endif
