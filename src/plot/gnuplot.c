#include "plot/gnuplot.h"

#include "io/spawn.h"
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns 0 or an errno. */
static int spawn(gnuplot *g, int input) {
    /* A ~/.gnuplot could print, or choose another terminal or output. */
    char *arguments[] = {"gnuplot", "--default-settings", "--persist", NULL};
    return spawn_program(arguments, (char *[]){NULL}, (int[]){input, g->output, g->messages}, 3,
                         &g->pid);
}

bool gnuplot_start(gnuplot *g, imlab_error *error) {
    /* A socket pair is a pipe on which a write to a dead reader raises no SIGPIPE. */
    int ends[2] = {-1, -1};
    *g = (gnuplot){.output = memfd_create("gnuplot-output", MFD_CLOEXEC),
                   .messages = memfd_create("gnuplot-messages", MFD_CLOEXEC)};
    bool ready = g->output >= 0 && g->messages >= 0 &&
                 socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
    int failure = ready ? spawn(g, ends[1]) : errno;
    g->input = ends[0];
    if (ends[1] >= 0)
        close(ends[1]);
    if (!failure)
        return true;
    g->pid = 0;
    gnuplot_stop(g, false);
    return failure == ENOENT ? FAIL(error, "gnuplot is not installed (Debian: gnuplot-x11)")
                             : FAIL(error, "gnuplot did not start: %s", strerror(failure));
}

ssize_t gnuplot_send(gnuplot *g, const char *text, size_t size) {
    ssize_t sent = send(g->input, text, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    return sent < 0 && (errno == EAGAIN || errno == EINTR) ? 0 : sent;
}

bool gnuplot_is_running(gnuplot *g) {
    if (g->pid && waitpid(g->pid, NULL, WNOHANG) != 0)
        g->pid = 0;
    return g->pid != 0;
}

void gnuplot_stop(gnuplot *g, bool force) {
    if (force && g->pid) {
        kill(-g->pid, SIGKILL);
        waitpid(g->pid, NULL, 0);
    }
    int files[] = {g->input, g->output, g->messages};
    for (int i = 0; i < 3; i++)
        if (files[i] >= 0)
            close(files[i]);
    *g = (gnuplot){0, -1, -1, -1};
}
