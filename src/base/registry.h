/* A registry lists the kinds of one part, such as all detectors. It is an array of pointers that
 * ends with NULL, and each kind begins with its entry. */
#ifndef BASE_REGISTRY_H
#define BASE_REGISTRY_H

#include <stdbool.h>

typedef struct {
    const char *name;  /* as users type it */
    const char *help;  /* one line */
    bool for_checking; /* too slow for anything else, so the TUI's keys pass it by */
} registry_entry;

#endif
