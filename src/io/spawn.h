/* Starting another program. */
#ifndef IO_SPAWN_H
#define IO_SPAWN_H

#include <sys/types.h>

enum { MOST_PASSED_FILES = 8 };

/* Finds arguments[0] on the PATH, without a shell, and gives it files[i] as its descriptor i. It
 * gets a session of its own, which neither Ctrl-C nor the terminal's end reaches. Its environment
 * is ours, with the "NAME=value" of `settings`, which ends with NULL. Returns 0 or an errno. */
int spawn_program(char *const arguments[], char *const settings[], const int *files, int count,
                  pid_t *pid);

#endif
