/* A gnuplot process that can never block or kill its parent. */
#ifndef PLOT_GNUPLOT_H
#define PLOT_GNUPLOT_H

#include "io/file.h"
#include <sys/types.h>

typedef struct {
    pid_t pid; /* 0 once it has ended */
    int input;
    int output, messages; /* files in memory that hold all that it has written */
} gnuplot;

/* Finds gnuplot on the PATH, without a shell. Its windows outlive it. */
bool gnuplot_start(gnuplot *g, imlab_error *error);

/* Returns how many bytes it took at once, or -1 if it no longer reads. */
ssize_t gnuplot_send(gnuplot *g, const char *text, size_t size);

bool gnuplot_is_running(gnuplot *g);

/* Ends its input, which makes it finish what it has. With `force`, kills it and its windows. */
void gnuplot_stop(gnuplot *g, bool force);

#endif
