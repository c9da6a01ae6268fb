/* The child process of mat_read, for an HDF5 file. A MAT-file of version 7.3 is one too. */
#ifndef IO_HDF5_ITEMS_H
#define IO_HDF5_ITEMS_H

#include "io/mat.h"

bool is_hdf5_file(const char *path);

/* Writes the file's items to `output`, and exits. */
_Noreturn void hdf5_send_items(const char *path, size_t size, int output);

#endif
