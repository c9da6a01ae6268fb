/* A whole frame around one of a swarm's wrong subblocks, to step through and explain. */
#ifndef SPLITTING_WITNESS_H
#define SPLITTING_WITNESS_H

#include "chain/frame.h"
#include "splitting/swarm.h"

/* Runs a frame that has been started, as far as the detector. It pins the draws that put the member
 * in its place, and the rest of the frame is drawn on that condition. */
bool witness_stage(frame *f, const swarm *s, member m, imlab_error *error);

#endif
