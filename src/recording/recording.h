/* Finding a link's frames in a recording.
 *
 * It searches until a header decodes. From there it steps back and forth a frame at a time, since a
 * preamble whose place and header are known can be much weaker. Where that fails, it searches
 * again. After the first few frames it begins anew, now that it knows the clock and the DC. */
#ifndef RECORDING_RECORDING_H
#define RECORDING_RECORDING_H

#include "recording/frame_list.h"
#include "recording/search.h"

typedef struct {
    const sample_file *file;
    tuning tuning;
    uint64_t seed;
    bool is_trial; /* it looks at any carrier offset, and ends at the first header of any link */
    double first;  /* the file's sample at which the search begins */
} recording_plan;

/* Where a preamble should be, and what it should say. */
typedef struct {
    double time, cfo;
    frame_header header;
} expectation;

typedef struct {
    recording_plan plan;
    preamble preamble;
    int nfft, cp;
    frame_header wanted; /* its version and checks, and the count of the frames that were found */
    baseband baseband;
    search search;
    sounder sounder;
    offsets offsets;
    frame_list list;

    int64_t searched; /* the position from which the search goes on */
    bool is_locked, is_surveyed, is_done;
    expectation next;
    cplx *last_response; /* [r][pair], at the last frame's time */
    cplx silence[MAX_CHANNELS];
    double silent_samples;
    int64_t strangers;    /* headers of another version, link or seed, ... */
    expectation stranger; /* ... and the first of them */
    int cut;              /* the number of a frame that the file ends in, or 0 */
    cancel_flag cancel;
    arena memory;
} recording;

/* The file must outlive it. NULL on failure. */
recording *recording_open(const recording_plan *plan, const imlab_link *link, cancel_flag cancel,
                          imlab_error *error);
void recording_close(recording *r);

/* Goes on by about a frame, until r->is_done. */
bool recording_scan(recording *r, imlab_error *error);

/* How far it has come, in samples of the baseband. */
static inline double recording_position(const recording *r) {
    return r->is_locked ? r->next.time : fmax((double)r->searched, r->list.last.time);
}

#endif
