/* Text as people's tools save it. */
#ifndef IO_TEXT_H
#define IO_TEXT_H

#include "io/file.h"

#define NATIVE_UTF_16 (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "UTF-16BE" : "UTF-16LE")
#define NATIVE_UTF_32 (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "UTF-32BE" : "UTF-32LE")

bool text_convert(bytes in, const char *from, const char *to, arena *memory, bytes *out,
                  imlab_error *error);

/* UTF-8 as it is, and other bytes as Windows-1252. */
bool text_from_bytes(bytes in, arena *memory, bytes *out, imlab_error *error);

/* The same for a file, which may also be UTF-16 or UTF-32. It drops a byte-order mark. */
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
