#include "sweep/launcher.h"

#include "base/common.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char open_mpi_size[] = "OMPI_COMM_WORLD_SIZE";

/* A variable as a number, or 0. */
static int count_in(const char *name) {
    const char *text = getenv(name);
    long count = text ? strtol(text, NULL, 10) : 0;
    return count > 0 && count < INT_MAX ? (int)count : 0;
}

bool launcher_is_open_mpis(void) {
    return getenv(open_mpi_size) != NULL;
}

bool launcher_offers_mpi(void) {
    return launcher_is_open_mpis() || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

int launcher_copies(void) {
    /* The innermost launcher comes first: mpirun may itself run under Slurm. */
    static const char *const sizes[] = {open_mpi_size, "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    const char *choice = getenv(LAUNCHER_SWITCH);
    bool in_slurm_shell = getenv("SLURM_PTY_PORT") && !launcher_offers_mpi();
    if ((choice && strcmp(choice, "off") == 0) || in_slurm_shell)
        return 1;
    for (int i = 0; i < LENGTH(sizes); i++)
        if (count_in(sizes[i]))
            return count_in(sizes[i]);
    return launcher_offers_mpi() ? 0 : 1;
}

/* MPICH's launcher hangs up on a rank that has finished. PMIx has a folder for the job, which it
 * removes at the end, and so a mark can be left there. */
bool launcher_claim_place(void) {
    struct pollfd line = {count_in("PMI_FD"), POLLRDHUP, 0};
    if (line.fd > 0 && poll(&line, 1, 0) > 0)
        return false;
    const char *folder = getenv("PMIX_SERVER_TMPDIR"), *job = getenv("PMIX_NAMESPACE");
    if (!folder || !job)
        return true;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/imlab-%s-%d", folder, job, count_in("PMIX_RANK"));
    int mark = open(path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600);
    if (mark >= 0)
        close(mark);
    return mark >= 0 || errno != EEXIST;
}

/* Whether one of the words in a process's "environ" or "cmdline" has any of these parts. */
static bool process_mentions(pid_t process, const char *list, const char *const *parts) {
    char path[64], *word = NULL;
    snprintf(path, sizeof path, "/proc/%d/%s", (int)process, list);
    FILE *file = fopen(path, "re");
    size_t size = 0;
    bool found = false;
    while (file && !found && getdelim(&word, &size, '\0', file) > 0)
        for (const char *const *part = parts; *part; part++)
            found = found || strstr(word, *part);
    free(word);
    if (file)
        fclose(file);
    return found;
}

static pid_t parent_of(pid_t process) {
    char line[256];
    snprintf(line, sizeof line, "/proc/%d/status", (int)process);
    FILE *status = fopen(line, "re");
    long parent = 0;
    while (status && !parent && fgets(line, sizeof line, status))
        if (strncmp(line, "PPid:", 5) == 0)
            parent = strtol(line + 5, NULL, 10);
    if (status)
        fclose(status);
    return (pid_t)parent;
}

static bool binding_was_asked_for(pid_t launcher) {
    static const char *const options[] = {"-bind-to",  "-map-by",  "-rankfile",
                                          "-cpu-list", "-cpu-set", NULL};
    static const char *const settings[] = {"binding_policy=", "mapping_policy=", NULL};
    return process_mentions(launcher, "cmdline", options) ||
           process_mentions(getpid(), "environ", settings);
}

void launcher_undo_default_binding(void) {
    int neighbours = count_in("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (!neighbours)
        return;
    pid_t launcher = getppid();
    while (launcher && process_mentions(launcher, "environ", (const char *[]){open_mpi_size, NULL}))
        launcher = parent_of(launcher);
    cpu_set_t ours, all;
    if (launcher && sched_getaffinity(0, sizeof ours, &ours) == 0 &&
        sched_getaffinity(launcher, sizeof all, &all) == 0 &&
        CPU_COUNT(&ours) < CPU_COUNT(&all) / neighbours && !binding_was_asked_for(launcher))
        sched_setaffinity(0, sizeof all, &all);
}
