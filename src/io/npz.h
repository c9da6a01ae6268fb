/* NumPy's .npz format, a zip archive of .npy files, on minizip. */
#ifndef IO_NPZ_H
#define IO_NPZ_H

#include "io/file.h"

typedef struct {
    void *zip;
    bool at_end;
} npz_reader;

/* Close the reader also after a failure. */
bool npz_open(npz_reader *r, const char *path, imlab_error *error);
void npz_close(npz_reader *r);

/* Reads the next member and checks its checksum. One larger than `limit` has no data. */
bool npz_next(npz_reader *r, size_t limit, arena *memory, char name[256], bytes *content,
              imlab_error *error);

#endif
