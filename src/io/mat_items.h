/* The child process of mat_read, in which matio runs. */
#ifndef IO_MAT_ITEMS_H
#define IO_MAT_ITEMS_H

#include "io/mat.h"

/* Writes the file's items to `output`, and exits. */
_Noreturn void mat_send_items(const char *path, size_t size, int output);

#endif
