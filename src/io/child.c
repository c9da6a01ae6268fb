#include "io/child.h"

#include "base/clock.h"
#include "io/spawn.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT, MESSAGES, REQUESTS, ANSWERS, LIFELINE };
enum { PIPE_BYTES = 1 << 20, LARGEST_ANSWER = 1 << 30, POLL_MILLISECONDS = 50 };

/* To finish an answer after a cancel, which saves starting it again, and to exit in order. */
static const double cancel_seconds = 0.2, exit_seconds = 1;

static void close_all(const int *files, int count) {
    for (int i = 0; i < count; i++)
        if (files[i] >= 0)
            close(files[i]);
}

/* Fills our ends, and theirs[1] to theirs[CHILD_PIPES]. */
static bool open_pipes(child *c, int *theirs) {
    for (int i = 0; i < CHILD_PIPES; i++) {
        int ends[2], we_write = i == REQUESTS || i == LIFELINE;
        if (pipe2(ends, O_CLOEXEC) != 0)
            return false;
        c->ends[i] = ends[we_write];
        theirs[i + 1] = ends[!we_write];
        fcntl(c->ends[i], F_SETFL, O_NONBLOCK);
        if (i == REQUESTS || i == ANSWERS)
            fcntl(c->ends[i], F_SETPIPE_SZ, PIPE_BYTES);
    }
    return true;
}

/* However this process ends, its end of the pipe closes, and the kernel then kills the group. */
static void tie_lifeline(int their_end, pid_t group) {
    fcntl(their_end, F_SETOWN, -group);
    fcntl(their_end, F_SETSIG, SIGKILL);
    fcntl(their_end, F_SETFL, O_ASYNC);
}

bool child_start(child *c, char *const arguments[], char *const settings[], bytes input,
                 imlab_error *error) {
    int theirs[CHILD_PIPES + 1] = {memfd_create("input", MFD_CLOEXEC), -1, -1, -1, -1, -1};
    *c = (child){.parent = getpid(), .ends = {-1, -1, -1, -1, -1}};
    bool ready = theirs[0] >= 0 && write_all(theirs[0], input.data, input.size) &&
                 lseek(theirs[0], 0, SEEK_SET) == 0 && open_pipes(c, theirs);
    int failure =
        ready ? spawn_program(arguments, settings, theirs, LENGTH(theirs), &c->pid) : errno;
    if (failure) {
        close_all(c->ends, CHILD_PIPES);
        c->pid = 0;
    } else {
        tie_lifeline(theirs[LIFELINE + 1], c->pid);
        c->own_reader = theirs[REQUESTS + 1];
        theirs[REQUESTS + 1] = -1;
    }
    close_all(theirs, LENGTH(theirs));
    return failure == ENOENT
               ? FAIL(error, "there is no %s on the PATH", arguments[0])
               : !failure || FAIL(error, "%s did not start: %s", arguments[0], strerror(failure));
}

/* It is not reaped here, so that its number still stands for its group. */
static bool has_ended(const child *c) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)c->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/* Returns its wait status. */
static int end(child *c, double seconds) {
    int status = 0;
    close(c->ends[REQUESTS]);
    c->ends[REQUESTS] = -1;
    for (double deadline = clock_seconds() + seconds; !has_ended(c) && clock_seconds() < deadline;)
        clock_sleep(0.002);
    kill(-c->pid, SIGKILL);
    while (waitpid(c->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    close_all(c->ends, CHILD_PIPES);
    close(c->own_reader);
    *c = (child){0};
    return status;
}

static void forget_if_inherited(child *c) {
    if (c->pid && c->parent != getpid()) {
        close_all(c->ends, CHILD_PIPES);
        close(c->own_reader);
        *c = (child){0};
    }
}

bool child_is_running(child *c) {
    forget_if_inherited(c);
    if (c->pid && has_ended(c))
        end(c, 0);
    return c->pid != 0;
}

void child_stop(child *c) {
    forget_if_inherited(c);
    if (c->pid)
        end(c, exit_seconds);
}

/* A message on its way: its size, and then its parts. */
typedef struct {
    uint64_t size;
    const bytes *parts;
    int count, at; /* -1 is the size */
    size_t moved;  /* of the part in hand */
} message;

/* Moves what the pipe has, or has room for. Returns false once its other end is closed. */
static bool move_bytes(message *m, int pipe, bool is_request) {
    while (m->at < m->count) {
        bytes part = m->at < 0 ? (bytes){(char *)&m->size, sizeof m->size} : m->parts[m->at];
        if (m->moved == part.size) {
            *m = (message){m->size, m->parts, m->count, m->at + 1, 0};
            continue;
        }
        ssize_t moved = is_request ? write(pipe, part.data + m->moved, part.size - m->moved)
                                   : read(pipe, part.data + m->moved, part.size - m->moved);
        if (moved <= 0)
            return moved < 0 && (errno == EAGAIN || errno == EINTR);
        m->moved += (size_t)moved;
    }
    return true;
}

/* A pipe holds no more than this, so one call gets all that came before the answer. */
static void pass_on_prints(child *c, child_listener listener) {
    char text[1 << 16];
    for (int i = OUTPUT; i <= MESSAGES; i++) {
        ssize_t size = c->ends[i] < 0 ? -1 : read(c->ends[i], text, sizeof text);
        if (size > 0)
            listener.hear(listener.context, i + 1, (bytes){text, (size_t)size});
        if (size == 0) {
            close(c->ends[i]);
            c->ends[i] = -1;
        }
    }
}

static void wait_for_pipes(const child *c, bool is_sending, child_listener listener) {
    struct pollfd watched[] = {{c->ends[OUTPUT], POLLIN},
                               {c->ends[MESSAGES], POLLIN},
                               {is_sending ? c->ends[REQUESTS] : -1, POLLOUT},
                               {c->ends[ANSWERS], POLLIN}};
    if (poll(watched, LENGTH(watched), POLL_MILLISECONDS) <= 0)
        listener.hear(listener.context, 1, (bytes){"", 0});
}

/* Returns false if no more can come. */
static bool receive(const child *c, message *m, bytes *answer, arena *memory) {
    if (m->count == 0 && !move_bytes(m, c->ends[ANSWERS], false))
        return false;
    if (m->count == 0 && m->at == 0) {
        *answer =
            (bytes){m->size <= LARGEST_ANSWER ? TAKE(memory, char, m->size + 1) : NULL, m->size};
        *m = (message){m->size, answer, 1, 0, 0};
    }
    return m->count == 0 || (answer->data && move_bytes(m, c->ends[ANSWERS], false));
}

static bool report_end(child *c, bool is_too_large, imlab_error *error) {
    int status = end(c, is_too_large ? 0 : exit_seconds);
    if (is_too_large)
        return FAIL(error, "its answer is too large; the limit is %d MiB", LARGEST_ANSWER >> 20);
    if (WIFSIGNALED(status))
        return FAIL(error, "its process was ended by signal %d, %s", WTERMSIG(status),
                    strsignal(WTERMSIG(status)));
    return FAIL(error, "its process exited with status %d", WEXITSTATUS(status));
}

bool child_ask(child *c, const bytes *parts, int count, child_listener listener, cancel_flag cancel,
               arena *memory, bytes *answer, imlab_error *error) {
    message out = {.parts = parts, .count = count, .at = -1}, in = {.at = -1};
    for (int i = 0; i < count; i++)
        out.size += parts[i].size;
    for (double deadline = INFINITY; clock_seconds() < deadline;) {
        move_bytes(&out, c->ends[REQUESTS], true);
        wait_for_pipes(c, out.at < out.count, listener);
        bool was_alive = !has_ended(c), is_open = receive(c, &in, answer, memory);
        pass_on_prints(c, listener);
        if (in.at == 1)
            return isinf(deadline) || FAIL_CANCELLED(error);
        if (!was_alive || !is_open)
            return report_end(c, in.count && !answer->data, error);
        if (isinf(deadline) && cancelled(cancel))
            deadline = clock_seconds() + cancel_seconds;
    }
    end(c, 0);
    return FAIL_CANCELLED(error);
}
