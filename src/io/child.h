/* A program that answers requests. It cannot block or kill its parent, and does not outlive it.
 *
 * It reads requests from its descriptor 3, and writes an answer to each on 4. Both begin with their
 * number of bytes, as a uint64. */
#ifndef IO_CHILD_H
#define IO_CHILD_H

#include "base/common.h"
#include "io/file.h"
#include <sys/types.h>

enum { CHILD_PIPES = 5 };

/* {0} is none. */
typedef struct {
    pid_t pid;
    pid_t parent;          /* in a fork of that, it counts as ended, and is left alone */
    int ends[CHILD_PIPES]; /* ours, of the pipes that it has as descriptors 1 to 5 */
    int own_reader;        /* of the requests: with it, a write to a dead child raises no SIGPIPE */
} child;

/* Gets what the child prints on its descriptor 1 or 2, and no text now and then while it works. */
typedef struct {
    void (*hear)(void *context, int descriptor, bytes text);
    void *context;
} child_listener;

/* `settings` is as for spawn_program, and `input` is all of its standard input. */
bool child_start(child *c, char *const arguments[], char *const settings[], bytes input,
                 imlab_error *error);

/* Sends the parts as one request, and waits for the answer. A child that dies meanwhile, or that
 * does not finish soon after a cancel, is stopped. */
bool child_ask(child *c, const bytes *parts, int count, child_listener listener, cancel_flag cancel,
               arena *memory, bytes *answer, imlab_error *error);

bool child_is_running(child *c);

/* Gives it a moment to end by itself, then kills it and its process group. */
void child_stop(child *c);

#endif
