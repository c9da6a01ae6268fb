/* MATLAB's .mat format, on matio. */
#ifndef IO_MAT_H
#define IO_MAT_H

#include "base/array.h"
#include "io/file.h"

enum { MAT_NAME_SIZE = 64, MAT_MOST_VARIABLES = 256 };

/* Of all arrays in a file: more than the signals of the largest frame. */
enum { MAT_MOST_ELEMENTS = 1 << 29 };

/* What is written: an array, or where text.data is set, UTF-8 text. */
typedef struct {
    char name[MAT_NAME_SIZE];
    array array;
    bytes text;
} mat_variable;

typedef struct {
    mat_variable *variables;
    int count;
    /* A 1 x records struct array, from fields[records][field_count]. */
    const char *struct_name;
    const mat_variable *fields;
    int records, field_count;
} mat_contents;

/* Writes a level 5 file with checksums. A vector becomes a row. */
bool mat_encode(const mat_contents *contents, cancel_flag cancel, arena *memory, bytes *out,
                imlab_error *error);

/* One of the things in a file. The members of a struct or a list follow it, each with its own. */
typedef struct {
    enum { MAT_ARRAY, MAT_TEXT, MAT_STRUCT, MAT_LIST, MAT_PASSED_OVER } kind;
    char name[MAT_NAME_SIZE]; /* of a variable or a field */
    size_t members;
    shape shape;
    bool is_real;
    size_t size; /* of the data that follows: numbers, UTF-8 text, or why it was passed over */
} mat_item;

static inline size_t mat_padded(size_t size) {
    return (size + sizeof(cplx) - 1) / sizeof(cplx) * sizeof(cplx);
}

static inline char *mat_item_data(const mat_item *item) {
    return (char *)item + mat_padded(sizeof *item);
}

static inline const mat_item *mat_item_next(const mat_item *item) {
    return (const mat_item *)(mat_item_data(item) + mat_padded(item->size));
}

/* Reads a MAT-file of level 4, 5 or 7.3, or any HDF5 file, into a run of items. In a MAT-file a row
 * or a column becomes a vector, and a 1 x 1 matrix a number. Cells, struct arrays and several rows
 * of text become lists. */
bool mat_read(const char *path, cancel_flag cancel, arena *memory, bytes *items,
              imlab_error *error);

#endif
