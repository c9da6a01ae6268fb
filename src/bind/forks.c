#include "bind/forks.h"

#include "base/fft.h"
#include "sweep/worker.h"
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 10 };

/* A fork sends one when it is ready, and one for each task. For a rate, the LLRs follow that. */
typedef struct {
    bool ok;
    task task;
    imlab_error error;
} report;

static bool send_all(int socket, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t sent = send(socket, (const char *)data + done, size - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(0, sent);
    }
    return true;
}

static bool receive_all(int socket, void *data, size_t size, cancel_flag cancel) {
    for (size_t done = 0; done < size;) {
        if (cancelled(cancel))
            return false;
        if (poll(&(struct pollfd){socket, POLLIN}, 1, cancel ? POLL_MILLISECONDS : -1) <= 0)
            continue;
        const ssize_t got = recv(socket, (char *)data + done, size - done, 0);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += (size_t)MAX(0, got);
    }
    return true;
}

static llr_histogram *llrs_of(const sweep_plan *plan, const task *t) {
    return &plan->llrs[t->curve * plan->points + t->point];
}

/* It leaves the terminal's signals to its parent, and does not outlive that. */
static void detach(pid_t parent) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(1);
    setpgid(0, 0);
    for (int number = 1; number < SIGRTMIN; number++)
        signal(number, number == SIGTTOU || number == SIGTTIN ? SIG_IGN : SIG_DFL);
    atomic_store(&interrupt_signal, 0);
}

/* The life of a fork. It never returns to Lua, whose finalizers are its parent's business. */
static _Noreturn void serve(lua_State *L, const sweep_plan *plan, int socket) {
    static worker w;
    static report r;
    w.plan = plan;
    r.ok = lua_pcall(L, 0, 0, 0) == LUA_OK ||
           FAIL(&r.error, "%s", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "an error");
    bool is_heard = send_all(socket, &r, sizeof r);
    while (r.ok && is_heard && receive_all(socket, &r.task, sizeof r.task, NULL)) {
        task *t = &r.task;
        while (r.ok && !task_is_done(t))
            r.ok = worker_advance(&w, t, plan_n0(plan, t->curve, t->point), &r.error);
        fflush(stdout);
        is_heard = send_all(socket, &r, sizeof r) &&
                   (!plan->llrs || send_all(socket, llrs_of(plan, t), sizeof *plan->llrs));
        if (plan->llrs)
            ZERO(llrs_of(plan, t), 1);
    }
    _exit(0);
}

static bool refuse_silence(cancel_flag cancel, imlab_error *error) {
    return cancelled(cancel) ? FAIL_CANCELLED(error)
                             : FAIL(error, "a process that ran your code in parallel has ended; "
                                           "run without parallel to see why");
}

static bool take_report(const forked_worker *w, report *r, cancel_flag cancel, imlab_error *error) {
    if (!receive_all(w->socket, r, sizeof *r, cancel))
        return refuse_silence(cancel, error);
    if (!r->ok)
        *error = r->error;
    return r->ok;
}

static bool await_start(remote_worker *remote, cancel_flag cancel, imlab_error *error) {
    report r;
    return take_report((forked_worker *)remote, &r, cancel, error);
}

static bool run(remote_worker *remote, task *t, cancel_flag cancel, imlab_error *error) {
    const forked_worker *w = (forked_worker *)remote;
    report r;
    llr_histogram llrs;
    if (!send_all(w->socket, t, sizeof *t))
        return refuse_silence(cancel, error);
    if (!take_report(w, &r, cancel, error))
        return false;
    *t = r.task;
    if (!w->plan->llrs)
        return true;
    if (!receive_all(w->socket, &llrs, sizeof llrs, cancel))
        return refuse_silence(cancel, error);
    histogram_move(llrs_of(w->plan, t), &llrs);
    return true;
}

static bool add_fork(forks *all, lua_State *L, const sweep_plan *plan) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    const pid_t parent = getpid(), pid = fft_safe_fork();
    if (pid == 0) {
        detach(parent);
        serve(L, plan, ends[1]);
    }
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return false;
    }
    all->worker[all->count] = (forked_worker){{await_start, run}, plan, pid, ends[0]};
    all->listed[all->count] = &all->worker[all->count].remote;
    all->count++;
    return true;
}

/* Garbage is finalized and output is written first, or else each fork would do so again. */
void forks_open(forks *all, lua_State *L, sweep_plan *plan) {
    lua_gc(L, LUA_GCCOLLECT);
    fflush(NULL);
    while (all->count < plan->threads - 1 && add_fork(all, L, plan))
        continue;
    plan->remote = all->listed;
    plan->remotes = all->count;
}

void forks_close(forks *all) {
    for (int i = 0; i < all->count; i++)
        kill(all->worker[i].pid, SIGKILL);
    for (; all->count > 0; all->count--) {
        const forked_worker *w = &all->worker[all->count - 1];
        while (waitpid(w->pid, NULL, 0) < 0 && errno == EINTR)
            continue;
        close(w->socket);
    }
}
