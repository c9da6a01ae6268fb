/* How many threads are worth starting. */
#ifndef SWEEP_CORES_H
#define SWEEP_CORES_H

/* The cores that this process may run on, or fewer if its quota cannot keep them busy. */
int usable_cores(void);

/* The cores' worth of time that a container or a batch system allows, rounded up, or INT_MAX.
 * `root` goes before /proc and /sys, and is "" outside the tests. */
int quota_of_cores(const char *root);

#endif
