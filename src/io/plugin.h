/* A user's detector in a shared object. */
#ifndef IO_PLUGIN_H
#define IO_PLUGIN_H

#include "io/file.h"
#include <imlab/detector.h>

typedef struct {
    __typeof__(imlab_detect) *detect;
    void *library;
    int copy; /* the descriptor that it was loaded from */
} plugin;

/* Loads `content`, which the caller has read from `path`. Close the plugin also after a failure. */
bool plugin_open(plugin *p, const char *path, bytes content, imlab_error *error);
void plugin_close(plugin *p);

#endif
