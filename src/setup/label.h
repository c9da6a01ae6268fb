/* The default name of a link. */
#ifndef SETUP_LABEL_H
#define SETUP_LABEL_H

#include "link/link.h"

/* No more than the link has parameters. */
enum { MOST_LABEL_PARTS = 64 };

/* The default label, uncut. Part i says what keys[i] is, from starts[i] up to starts[i + 1]. */
typedef struct {
    imlab_error text;
    int count;
    const char *keys[MOST_LABEL_PARTS];
    size_t starts[MOST_LABEL_PARTS + 1];
} label_parts;

void link_label_parts(const imlab_link *link, label_parts *parts);

/* Such as "4x4 IM (4,3) QPSK mmse-llr", followed by whatever departs from the paper. */
void link_make_label(imlab_link *link);

#endif
