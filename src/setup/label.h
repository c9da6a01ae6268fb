/* The default name of a link. */
#ifndef SETUP_LABEL_H
#define SETUP_LABEL_H

#include "link/link.h"

/* Such as "4x4 IM (4,3) QPSK mmse-llr", followed by whatever departs from the paper. */
void link_make_label(imlab_link *link);

#endif
