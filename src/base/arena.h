/* A set of allocations that are checked once and freed together. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include "base/error.h"
#include <stddef.h>

typedef struct {
    struct arena_block *blocks;
    bool failed;
} arena;

/* Zeroed memory, aligned for any vector. On failure: NULL, and the arena remembers it. */
void *arena_take(arena *memory, size_t count, size_t size);
#define TAKE(memory, type, count) ((type *)arena_take(memory, (size_t)(count), sizeof(type)))

/* Whether every allocation so far succeeded. */
static inline bool arena_check(const arena *memory, imlab_error *error) {
    return !memory->failed || FAIL(error, "not enough memory");
}

/* An object may live inside its own arena. */
void arena_free(arena *memory);

#endif
