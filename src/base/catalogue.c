#include "base/catalogue.h"

#include <stdlib.h>

static int *slot_for(const catalogue *c, const void *record, size_t length) {
    uint64_t hash = 0;
    for (size_t i = 0; i < length; i++) {
        uint64_t word = 0;
        memcpy(&word, (const uint64_t *)record + i, sizeof word);
        hash = (hash + word) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    int mask = 2 * c->room - 1, at = (int)(hash * UINT64_C(0x9e3779b97f4a7c15) >> 34) & mask;
    for (; c->slots[at]; at = (at + 1) & mask) {
        const size_t *start = &c->start[c->slots[at] - 1];
        if (start[1] - start[0] == length &&
            memcmp(c->words + start[0], record, length * sizeof(uint64_t)) == 0)
            break;
    }
    return &c->slots[at];
}

static bool grow_table(catalogue *c) {
    int room = MAX(16, 2 * c->room), *slots = calloc(2 * (size_t)room, sizeof *slots);
    size_t *start = slots ? realloc(c->start, ((size_t)room + 1) * sizeof *start) : NULL;
    if (!start) {
        free(slots);
        return false;
    }
    free(c->slots);
    start[0] = 0;
    c->start = start;
    c->slots = slots;
    c->room = room;
    for (int i = 0; i < c->count; i++)
        *slot_for(c, c->words + start[i], start[i + 1] - start[i]) = i + 1;
    return true;
}

static bool grow_words(catalogue *c, size_t needed) {
    uint64_t *words = realloc(c->words, 2 * needed * sizeof *words);
    if (words) {
        c->words = words;
        c->word_room = 2 * needed;
    }
    return words != NULL;
}

int catalogue_add(catalogue *c, const void *record, size_t bytes) {
    size_t length = bytes / sizeof(uint64_t);
    if (c->count == c->room && !grow_table(c))
        return -1;
    int *slot = slot_for(c, record, length);
    if (*slot)
        return *slot - 1;
    size_t start = c->start[c->count];
    if (start + length > c->word_room && !grow_words(c, start + length))
        return -1;
    memcpy(c->words + start, record, bytes);
    c->start[++c->count] = start + length;
    *slot = c->count;
    return c->count - 1;
}

void catalogue_free(catalogue *c) {
    free(c->words);
    free(c->start);
    free(c->slots);
    *c = (catalogue){0};
}
