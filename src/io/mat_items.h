/* The child process of mat_read, in which matio runs. */
#ifndef IO_MAT_ITEMS_H
#define IO_MAT_ITEMS_H

#include "io/mat.h"

/* The exit status of a child whose output is a reason and not items. */
enum { MAT_REFUSED = 3 };

/* Writes the file's items to `output`, and exits. */
_Noreturn void mat_send_items(const char *path, size_t size, int output);

#endif
