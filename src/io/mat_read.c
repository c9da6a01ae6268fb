/* matio and HDF5 can crash or loop on a damaged file. So a child process reads it, and passes the
 * variables back in a plain form. */
#include "base/clock.h"
#include "io/hdf5_items.h"
#include "io/items.h"
#include "io/mat_items.h"
#include "io/matio_api.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 20, PATIENCE_BYTES_A_SECOND = 1 << 20 };

static _Noreturn void read_in_child(const char *path, size_t size, int output) {
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    signal(SIGALRM, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    alarm(PATIENCE_SECONDS + (unsigned)(size / PATIENCE_BYTES_A_SECOND));
    if (is_hdf5_file(path))
        hdf5_send_items(path, size, output);
    mat_send_items(path, size, output);
}

/* Returns the child's status. */
static int await_child(pid_t child, cancel_flag cancel) {
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (cancelled(cancel))
            kill(child, SIGKILL);
        clock_sleep(0.001);
    }
    return status;
}

bool mat_read(const char *path, cancel_flag cancel, arena *memory, bytes *items,
              imlab_error *error) {
    struct stat file;
    if (stat(path, &file) != 0 || access(path, R_OK) != 0)
        return FAIL(error, "%s", strerror(errno));
    if (!S_ISREG(file.st_mode))
        return FAIL(error, "it is not a regular file");
    if (!matio_load(error))
        return false;
    int fd = memfd_create("mat", MFD_CLOEXEC);
    pid_t child = fd >= 0 ? fork() : -1;
    if (child == 0)
        read_in_child(path, (size_t)file.st_size, fd);
    int status = child > 0 ? await_child(child, cancel) : -1;
    bool ok = (child > 0 || FAIL(error, "%s", strerror(errno))) &&
              (!cancelled(cancel) || FAIL_CANCELLED(error)) &&
              file_read_open(fd, path, SIZE_MAX, memory, items, error);
    if (fd >= 0)
        close(fd);
    if (ok && WIFEXITED(status) && WEXITSTATUS(status) == MAT_REFUSED)
        return FAIL(error, "%s", items->data);
    if (ok && status != 0)
        return FAIL(error, "it is damaged: its reader could not get through it");
    return ok;
}
