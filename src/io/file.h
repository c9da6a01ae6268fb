/* Whole files, read with a limit. */
#ifndef IO_FILE_H
#define IO_FILE_H

#include "base/arena.h"

typedef struct {
    char *data;
    size_t size;
} bytes;

/* Reads a regular file of up to `limit` bytes into the arena. */
bool file_read(const char *path, size_t limit, arena *memory, bytes *out, imlab_error *error);

/* The first bytes of a regular file of any size. */
bool file_read_start(const char *path, size_t most, arena *memory, bytes *out, imlab_error *error);

/* The same as file_read for an open file, from its start. `name` is for messages. */
bool file_read_open(int fd, const char *name, size_t limit, arena *memory, bytes *out,
                    imlab_error *error);

bool write_all(int fd, const void *data, size_t size);

#endif
