/* Saving a file so that a failure loses nothing. */
#ifndef IO_SAVE_H
#define IO_SAVE_H

#include "io/file.h"
#include <limits.h>

/* A running sweep's claim on its file. {0} is none. */
typedef struct {
    bool held;
    int fd;
    char path[PATH_MAX + 16];
} save_lock;

/* Fails while another sweep, in any process, has the file. A process that dies gives it up. */
bool save_lock_take(save_lock *lock, const char *path, imlab_error *error);
void save_lock_release(save_lock *lock);

/* Writes a temporary file beside the target and renames it, so that a failure leaves the old file
 * as it was. Links to the file, its owner and its permissions stay. With NULL data it only checks
 * that this could be done. Without `own`, a file that a sweep has claimed is refused. */
bool save_file(const char *path, const char *data, size_t size, const save_lock *own,
               imlab_error *error);

#endif
