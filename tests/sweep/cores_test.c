/* A control group's quota, read from a tree of files like the kernel's. */
#include "sweep/cores.h"
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include <cmocka.h>

static void put(const char *path, const char *content) {
    char folder[PATH_MAX];
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(content, file);
    fclose(file);
}

static void the_tightest_group_above_sets_the_quota(void **state) {
    (void)state;
    put("v2/proc/self/cgroup", "0::/batch/job/step\n");
    put("v2/sys/fs/cgroup/batch/job/step/cpu.max", "max 100000\n");
    assert_int_equal(quota_of_cores("v2"), INT_MAX);
    put("v2/sys/fs/cgroup/batch/cpu.max", "800000 100000\n");
    put("v2/sys/fs/cgroup/batch/job/cpu.max", "125000 50000\n");
    put("v2/sys/fs/cgroup/other/cpu.max", "1000 100000\n");
    assert_int_equal(quota_of_cores("v2"), 3);
}

static void a_container_sees_only_its_own_version_1_group(void **state) {
    (void)state;
    put("v1/proc/self/cgroup", "5:memory:/box/1\n4:cpu,cpuacct:/box/1\n");
    put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(quota_of_cores("v1"), INT_MAX);
    put("v1/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    assert_int_equal(quota_of_cores("v1"), 1);
    assert_int_equal(quota_of_cores("missing"), INT_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tightest_group_above_sets_the_quota),
        cmocka_unit_test(a_container_sees_only_its_own_version_1_group),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
