#include "sweep/cores.h"

#include "sweep/plan.h"
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A file's first or second number. It is 0 for "max", and for a missing file. */
static double number_in(const char *folder, const char *name, bool second) {
    char path[2 * PATH_MAX], line[64], *rest = NULL;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    bool has_line = fgets(line, sizeof line, file);
    fclose(file);
    double first = has_line ? strtod(line, &rest) : 0;
    return has_line && second ? strtod(rest, NULL) : first;
}

/* Versions 2 and 1 of control groups both give the time allowed in each period. */
static double quota_of_folder(const char *folder) {
    double allowed = number_in(folder, "cpu.max", false);
    if (allowed > 0)
        return allowed / number_in(folder, "cpu.max", true);
    allowed = number_in(folder, "cpu.cfs_quota_us", false);
    return allowed > 0 ? allowed / number_in(folder, "cpu.cfs_period_us", false) : INFINITY;
}

/* The groups above a group limit it too. In a container only the top one may be visible. */
static double quota_of_group(const char *root, const char *controllers, char *group) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char folder[PATH_MAX];
        *end = '\0';
        snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, group);
        least = fmin(least, quota_of_folder(folder));
    }
    return least;
}

int quota_of_cores(const char *root) {
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *groups = fopen(line, "re");
    double least = INT_MAX;
    while (groups && fgets(line, sizeof line, groups)) { /* number:controllers:group */
        char *group = line;
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group)
            least = fmin(least, quota_of_group(root, controllers, group));
    }
    if (groups)
        fclose(groups);
    return (int)ceil(least);
}

int usable_cores(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    int quota = quota_of_cores("");
    return MIN(MIN(CPU_COUNT(&allowed), quota), MAX_THREADS);
}
