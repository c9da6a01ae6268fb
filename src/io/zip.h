/* Zip archives, such as NumPy's .npz and Excel's .xlsx, on minizip. */
#ifndef IO_ZIP_H
#define IO_ZIP_H

#include "io/file.h"

typedef struct {
    void *zip;
    bool has_begun, at_end;
    char name[256]; /* of the member in hand */
    size_t size;
} zip_reader;

/* Close the reader also after a failure. */
bool zip_open(zip_reader *r, const char *path, imlab_error *error);
void zip_close(zip_reader *r);

/* Moves to the next member, or sets at_end. */
bool zip_next(zip_reader *r, imlab_error *error);

/* The member's first bytes, up to `most`. If they are all, its checksum is checked. */
bool zip_read(const zip_reader *r, size_t most, arena *memory, bytes *content, imlab_error *error);

#endif
