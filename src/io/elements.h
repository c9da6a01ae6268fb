/* Arrays as other programs lay them out. */
#ifndef IO_ELEMENTS_H
#define IO_ELEMENTS_H

#include "base/array.h"
#include "base/error.h"

typedef struct {
    char kind; /* NumPy's letter: f, i, u or b */
    int size;  /* bytes */
    bool big_endian;
} number_format;

bool format_is_known(number_format format);
double read_number(const void *at, number_format format);

/* Where element i, counted with the last index fastest, lies when the first is fastest. */
int column_major_index(shape s, int i);

/* The most elements that a compressed file of so many bytes may unpack to: one largest array with
 * some small ones, and more in proportion. */
static inline double most_elements_in(size_t file_bytes) {
    return 1.25 * ARRAY_MAX_COUNT + 8 * (double)file_bytes;
}

enum { MOST_FILE_AXES = 64 };

/* Checks a file's dimensions against the limits of an array. Of more than an array has, those of
 * length 1 are all dropped. */
bool shape_from_sizes(const double *sizes, int rank, shape *out, imlab_error *error);

#endif
