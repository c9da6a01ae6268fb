/* The reading child's side of mat_read: writing items to its parent. */
#ifndef IO_ITEMS_H
#define IO_ITEMS_H

#include "io/mat.h"

/* The child's exit status when the output holds only the reason for refusing the file. */
enum { MAT_REFUSED = 3 };

enum { ITEMS_DEEPEST = 32, ITEMS_MOST_MEMBERS = 1 << 20 };

void items_begin(int output, double most_elements);
_Noreturn void items_refuse_file(const char *reason);

/* `data` has item.size bytes. */
void items_send(mat_item item, const char *name, const void *data);
void items_pass_over(const char *name, const char *reason);

/* Counts an array's elements against the file's limit. */
bool items_reserve(double elements, imlab_error *why);

/* A MATLAB array's shape: a row or a column becomes a vector, and a 1 x 1 matrix a number. */
bool items_matlab_shape(const double *sizes, int rank, shape *out, imlab_error *why);

/* UTF-8 text, whose characters lie column by column. Several rows become a list. */
bool items_send_text(const char *name, bytes text, size_t rows, size_t columns, arena *memory,
                     imlab_error *why);

#endif
