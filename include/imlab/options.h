/* How a detector or a stage in C gets the `options` of im.detector and im.stage.
 *
 * The host loads a fresh copy of the shared object for each set of options, and calls
 * imlab_configure once, before anything else. So the code may keep them in static variables. The
 * pointers are valid during the call. An object that does not define it takes no options. */
#ifndef IMLAB_OPTIONS_H
#define IMLAB_OPTIONS_H

#include <imlab/error.h>
#include <stdbool.h>

/* Either a string, or `count` numbers. True and false are 1 and 0. */
typedef struct {
    const char *name;
    const char *text; /* or NULL */
    const double *numbers;
    int count;
} imlab_option;

/* The options are in the order of their names. To refuse them, write a reason and return false. */
IMLAB_API bool imlab_configure(const imlab_option *options, int count, imlab_error *error);

#endif
