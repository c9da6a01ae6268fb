#include "io/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static size_t length_of(char *const list[]) {
    size_t length = 0;
    while (list[length])
        length++;
    return length;
}

static bool is_among(const char *variable, char *const settings[]) {
    for (; *settings; settings++)
        if (strncmp(variable, *settings, strcspn(*settings, "=") + 1) == 0)
            return true;
    return false;
}

/* Our environment with these settings. The caller frees the list, but not its strings. */
static char **environment_with(char *const settings[]) {
    size_t count = length_of(settings);
    char **list = calloc(count + length_of(environ) + 1, sizeof *list);
    if (list)
        memcpy(list, settings, count * sizeof *list);
    for (char **variable = environ; list && *variable; variable++)
        if (!is_among(*variable, settings))
            list[count++] = *variable;
    return list;
}

int spawn_program(char *const arguments[], char *const settings[], const int *files, int count,
                  pid_t *pid) {
    char **environment = environment_with(settings);
    if (!environment)
        return ENOMEM;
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
        failure = posix_spawnp(pid, arguments[0], &actions, &attributes, arguments, environment);
    while (copied > 0)
        close(copies[--copied]);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(environment);
    return failure;
}
