#include "io/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <unistd.h>

int spawn_program(char *const arguments[], const int *files, int count, pid_t *pid) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    int copies[MOST_PASSED_FILES], copied = 0, failure = 0;
    while (copied < count && !failure) { /* from above the new numbers, so that none is lost */
        copies[copied] = fcntl(files[copied], F_DUPFD_CLOEXEC, count);
        failure = copies[copied] < 0
                      ? errno
                      : posix_spawn_file_actions_adddup2(&actions, copies[copied], copied);
        copied += copies[copied] >= 0;
    }
    if (!failure)
        failure = posix_spawnp(pid, arguments[0], &actions, &attributes, arguments, environ);
    while (copied > 0)
        close(copies[--copied]);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}
