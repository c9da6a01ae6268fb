/* Rare errors by splitting: a set of wrong subblocks is taken from strong noise down to the true
 * noise, and the BER is the product of the shares that stay wrong from level to level. This is
 * subset simulation (Au and Beck, 2001). */
#ifndef SPLITTING_LEVELS_H
#define SPLITTING_LEVELS_H

#include "splitting/particles.h"

enum { MAX_LEVELS = 96 };

/* The levels of one point. A calibration run chooses them, since a run that chose its own would be
 * biased. */
typedef struct {
    int count;
    bool is_whole;
    bool ends_short; /* above the true noise, so that its runs give only an upper limit */
    level level[MAX_LEVELS];
} level_list;

/* A calibration run or a run under way. Start from {id, n0}. */
typedef struct {
    frame_id id;
    double n0;
    int levels_done;
    bool is_over;
    double chance;   /* that a subblock is wrong at the last level done */
    double nested;   /* the part of that chance in which it is wrong at the higher levels too */
    double stride;   /* of a calibration run: the last fall in ln noise scale */
    double ber, ser; /* of a run that is over */
} splitting_run;

/* Whether the method serves a link. If not, the error says why. */
bool splitting_serves(const imlab_link *link, imlab_error *error);

/* Each does one level. Until its run is over, the particles must serve no other. */
bool calibration_advance(splitting_run *d, particle_set *s, level_list *made, imlab_error *error);
bool run_advance(splitting_run *d, particle_set *s, const level_list *given, imlab_error *error);

/* A whole calibration run, and one of the subblocks that it leaves wrong at the true noise. */
bool calibration_find_error(splitting_run *d, particle_set *s, particle *found, imlab_error *error);

#endif
