/* The array that files and Lua exchange with the library. */
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include "base/arena.h"
#include "base/common.h"

enum { ARRAY_MAX_RANK = 4, ARRAY_MAX_COUNT = 1 << 24 };

typedef struct {
    int rank; /* 0 is a single number */
    int dims[ARRAY_MAX_RANK];
} shape;

/* Last index fastest. A real array is stored with zero imaginary parts. */
typedef struct {
    shape shape;
    bool is_real;
    cplx *data;
} array;

/* The number of elements, as a double so that no shape overflows it. */
static inline double shape_size(shape s) {
    double size = 1;
    for (int i = 0; i < s.rank; i++)
        size *= s.dims[i];
    return size;
}

static inline int array_count(const array *a) {
    return (int)shape_size(a->shape);
}

/* A complex one. A failure is left in `memory`. */
static inline array array_take(shape size, arena *memory) {
    return (array){size, false, TAKE(memory, cplx, (size_t)shape_size(size))};
}

static inline bool shape_equal(shape a, shape b) {
    return a.rank == b.rank && memcmp(a.dims, b.dims, (size_t)a.rank * sizeof *a.dims) == 0;
}

#endif
