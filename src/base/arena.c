#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct arena_block {
    struct arena_block *next;
};

void *arena_take(arena *memory, size_t count, size_t size) {
    size_t overhead = sizeof(struct arena_block) + ALIGNMENT;
    struct arena_block *block = NULL;
    if (!memory->failed && count <= (PTRDIFF_MAX - overhead) / size)
        block = calloc(1, count * size + overhead);
    if (!block) {
        memory->failed = true;
        return NULL;
    }
    block->next = memory->blocks;
    memory->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT);
}

void arena_free(arena *memory) {
    struct arena_block *block = memory->blocks;
    *memory = (arena){0};
    while (block) {
        struct arena_block *next = block->next;
        free(block);
        block = next;
    }
}
