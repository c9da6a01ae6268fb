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

/* A temporary file beside the target, which takes its place once it is whole. So a failure leaves
 * the old file as it was. Links to the file, its owner and its permissions stay. {0} is none. */
typedef struct {
    bool is_open;
    bool in_place; /* no new file can stand in for the old one, so that is overwritten */
    int fd;
    char path[PATH_MAX], target[PATH_MAX], temporary[PATH_MAX + 80];
} save_draft;

/* Without `own`, a file that a sweep has claimed is refused. So is one too large for the disk. */
bool draft_open(save_draft *draft, const char *path, size_t size, const save_lock *own,
                imlab_error *error);
bool draft_write(const save_draft *draft, size_t offset, bytes data, imlab_error *error);
/* Both end the draft. */
bool draft_commit(save_draft *draft, imlab_error *error);
void draft_discard(save_draft *draft);

/* A whole file through a draft. With NULL data it only checks that this could be done. */
bool save_file(const char *path, const char *data, size_t size, const save_lock *own,
               imlab_error *error);

#endif
