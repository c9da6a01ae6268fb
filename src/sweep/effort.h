/* How long a link's detector will take for a frame, from counts of its operations. It is meant to
 * be right to a factor of a few, on a processor of about 2020. */
#ifndef SWEEP_EFFORT_H
#define SWEEP_EFFORT_H

#include "detect/detect.h"

/* On one core, in seconds. Longer frames deserve a word beforehand. */
enum { SLOW_FRAME = 2 };

typedef struct {
    double seconds; /* 0 for a user's detector */
    /* For a slow frame: a much quicker detector that the link accepts, or NULL, and its time. */
    const detector_kind *quicker;
    double quicker_seconds;
} frame_effort;

/* `soft` asks for LLRs, which a coded link needs in any case. */
frame_effort effort_of_frame(const imlab_link *link, bool on_fast_engine, bool soft);

#endif
