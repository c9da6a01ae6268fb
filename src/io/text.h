/* Text as people's tools save it. */
#ifndef IO_TEXT_H
#define IO_TEXT_H

#include "io/file.h"

bool text_convert(bytes in, const char *from, const char *to, arena *memory, bytes *out,
                  imlab_error *error);

/* Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark. Other bytes pass unchanged. */
bool text_decode(bytes in, arena *memory, bytes *out, imlab_error *error);

typedef struct {
    int line;         /* on which the cell ends, from 1 */
    int column;       /* from 1 */
    const char *text; /* trimmed and unquoted */
    size_t size;
} text_cell;

/* Splits delimited text by the rules of RFC 4180. */
bool text_split(bytes text, char delimiter, arena *memory, text_cell **cells, int *count,
                imlab_error *error);

#endif
