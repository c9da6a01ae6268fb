/* A whole frame around one of the particles, to step through and explain. */
#ifndef SPLITTING_EXAMPLE_H
#define SPLITTING_EXAMPLE_H

#include "chain/frame.h"
#include "splitting/particles.h"

/* Runs a frame that has been started, as far as the detector. It pins the draws that put the
 * particle in its place, and the rest of the frame is drawn on that condition. */
bool example_stage(frame *f, const particle_set *s, particle m, imlab_error *error);

#endif
