/* MATLAB's .mat format, on matio. */
#ifndef IO_MAT_H
#define IO_MAT_H

#include "base/array.h"
#include "io/file.h"

enum { MAT_NAME_SIZE = 64, MAT_MOST_VARIABLES = 256 };

/* Of all arrays in a file: more than the signals of the largest frame. */
enum { MAT_MOST_ELEMENTS = 1 << 29 };

/* An array, or where text.data is set, UTF-8 text. */
typedef struct {
    char name[MAT_NAME_SIZE];
    array array;
    bytes text;
} mat_variable;

typedef struct {
    mat_variable *variables;
    int count;
    /* Only written: a 1 x records struct array, from fields[records][field_count]. */
    const char *struct_name;
    const mat_variable *fields;
    int records, field_count;
} mat_contents;

/* Writes a level 5 file with checksums. A vector becomes a row. */
bool mat_encode(const mat_contents *contents, cancel_flag cancel, arena *memory, bytes *out,
                imlab_error *error);

/* Reads the numeric arrays and ASCII texts of a level 4, 5 or 7.3 file, and passes over the rest.
 * A row or column becomes a vector, and a 1 x 1 matrix a number. */
bool mat_read(const char *path, cancel_flag cancel, arena *memory, mat_contents *out,
              imlab_error *error);

#endif
