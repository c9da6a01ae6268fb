/* From a peak of the search to a preamble's time, carrier offset and header. */
#ifndef RECORDING_ACQUIRE_H
#define RECORDING_ACQUIRE_H

#include "recording/recording.h"

/* The header's version is 0 if the peak is no preamble. Until a frame is found, it also sets the
 * recording's DC and clock to those that served. */
bool acquire(recording *r, peak at, expectation *found, imlab_error *error);

/* The tones give the time but for a multiple of their range of delays. This moves a preamble whose
 * header is known by such multiples, for as long as it gets clearly stronger. */
bool confirm_time(recording *r, expectation *e, imlab_error *error);

#endif
