/* A frame's noise and channel errors are the same draws at every SNR and on every link. One thread
 * that takes several points through the same frame keeps them here, and makes each only once. */
#ifndef KERNELS_SHARED_H
#define KERNELS_SHARED_H

#include "link/link.h"

/* The first positions and groups of base/random.h, in chunks that are filled when first asked for.
 */
enum { SHARED_CHUNK = 64, SHARED_CHUNKS = 32, SHARED_GROUPS = 16 };

typedef struct {
    /* By noise or error, chunk and group. All frames have one seed. */
    uint64_t frame_index[2][SHARED_CHUNKS][SHARED_GROUPS];
    _Alignas(64) float values[2][SHARED_CHUNKS][SHARED_GROUPS][4 * SHARED_CHUNK];
} shared_normals;

/* Whether all of a link's draws lie there, and its batches on whole vectors of them. */
bool shared_normals_serve(const imlab_link *link);

#endif
