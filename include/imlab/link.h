/* A link: the validated, immutable parameters of one transmission system. */
#ifndef IMLAB_LINK_H
#define IMLAB_LINK_H

#include <imlab/error.h>

typedef struct imlab_link imlab_link;

/* Builds a link from "key=value" strings that end with NULL, such as {"tx=4", "mod=qpsk", NULL}.
 * The keys are those of Lua's im.link. Threads may share the link. The caller closes it. */
IMLAB_API imlab_link *imlab_link_open(const char *const *settings, imlab_error *error);
IMLAB_API void imlab_link_close(imlab_link *link);

/* The name for tables and legends. It lives as long as the link. */
IMLAB_API const char *imlab_link_label(const imlab_link *link);

/* Spectral efficiency in bit/s/Hz. */
IMLAB_API double imlab_link_efficiency(const imlab_link *link);

/* The noise variance N0F on a subcarrier, at an Eb/N0 of `snr` dB. */
IMLAB_API double imlab_link_n0(const imlab_link *link, double snr);

#endif
