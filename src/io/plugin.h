/* A user's code in a shared object. */
#ifndef IO_PLUGIN_H
#define IO_PLUGIN_H

#include "io/file.h"
#include <imlab/options.h>

typedef struct {
    void *entry; /* the function that its kind calls for */
    void *library;
    int copy; /* the descriptor that it was loaded from */
} plugin;

typedef struct {
    const char *name;  /* such as "detector", which is also its header's */
    const char *entry; /* such as "imlab_detect" */
} plugin_kind;

/* Loads `content`, which the caller has read from `path`. Close the plugin also after a failure. */
bool plugin_open(plugin *p, plugin_kind kind, const char *path, bytes content, imlab_error *error);
bool plugin_configure(const plugin *p, const char *path, const imlab_option *options, int count,
                      imlab_error *error);
void plugin_close(plugin *p);

#endif
