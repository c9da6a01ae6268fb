/* A growing set of records, each a run of 64-bit words, numbered in the order of their arrival. */
#ifndef BASE_CATALOGUE_H
#define BASE_CATALOGUE_H

#include "base/common.h"

/* {0} is empty. */
typedef struct {
    int count;
    uint64_t *words; /* record i runs from start[i] to start[i + 1] */
    size_t *start;
    size_t word_room;
    int room, *slots; /* a hash table of 2 room slots */
} catalogue;

/* The record's number, which is new unless an equal one is there. -1 if memory fails. */
int catalogue_add(catalogue *c, const void *record, size_t bytes);
void catalogue_free(catalogue *c);

#endif
