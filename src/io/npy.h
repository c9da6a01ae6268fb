/* NumPy's .npy format. */
#ifndef IO_NPY_H
#define IO_NPY_H

#include "base/array.h"
#include "io/file.h"

/* Reads versions 1 to 3: any byte order, C or Fortran order, whole, real or complex numbers. */
bool npy_decode(bytes file, arena *memory, array *out, imlab_error *error);

enum { NPY_HEADER_SIZE = 128 };

/* Of version 1 and C order, for a NumPy type such as "c8". */
void npy_write_header(const char *type, const int64_t *sizes, int rank, char out[NPY_HEADER_SIZE]);

/* Writes version 1, in double precision and C order. */
bool npy_encode(const array *a, arena *memory, bytes *out, imlab_error *error);

#endif
