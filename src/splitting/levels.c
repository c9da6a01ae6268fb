#include "splitting/levels.h"

#include "chain/stage.h"

/* The share that should stay wrong from one level to the next, and of moves that should be taken.
 */
static const double wanted_survival = 0.5, wanted_moves = 0.35;

/* In less noise than this, even double precision cannot solve for the deepest fades. */
static const double least_n0 = 1e-14;

/* The levels end where subblocks are wrong more rarely than this. */
static const double rarest = 1e-24;

/* Single precision may call this share of the particles wrong that double precision does not. */
static const double most_disputed = 0.01;

/* The first two moves part the copies. The others lead from one kind of error to another. */
static const move_kind moves[] = {MOVE_CHANNEL, MOVE_NOISE,      MOVE_CHANNEL,
                                  MOVE_NOISE,   MOVE_SUBCARRIER, MOVE_BITS};

enum { MOVES_A_LEVEL = 2 * LENGTH(moves), STRIDE_TRIES = 12 };

static const char *obstacle(const link_receiver *receiver) {
    if (receiver->modem->code)
        return "a code ties all the subblocks of a frame together; set code = \"none\"";
    if (receiver->equalizer)
        return "a waveform or an equalizer ties the subblocks together; set waveform = \"ofdm\" "
               "and equalizer = \"one-tap\"";
    if (receiver_sees_interference(receiver))
        return "it needs subcarriers that do not interfere; remove doppler, cfo and phase_noise, "
               "or lengthen cp";
    if (receiver->grid->pilot_spacing && !receiver->estimator)
        return "it takes all OFDM symbols to be full of data; set pilot_spacing = false";
    if (receiver->estimator)
        return "an estimator ties all the subblocks of a frame together; csi_q or csi_error can "
               "stand in for it";
    if (radio_has_distortion(receiver->radio))
        return "it needs y = Hx + w, and an amplifier or a stage of your own distorts that";
    if (receiver->propagation->draws.count)
        return "it moves H in small steps, and your own draws have no channels between them";
    return NULL;
}

bool splitting_serves(const imlab_link *link, imlab_error *error) {
    const stage_kind *unknown = stage_not_modelled(link, 0, AFTER_ALL_STAGES);
    if (!obstacle(&link->receiver) && !unknown)
        return true;
    error_write(error, "method \"splitting\" does not apply to %s: ", link->label);
    if (obstacle(&link->receiver))
        error_append(error, "%s", obstacle(&link->receiver));
    else
        error_append(error, "it knows nothing of the stage \"%s\"", unknown->name);
    return false;
}

static void tune(double *step, double taken) {
    *step = fmin(1, *step * exp(2 * (taken - wanted_moves)));
}

/* Resamples the particles, and lets the copies drift apart. A calibration run tunes its steps on
 * the way. */
static bool rejuvenate(particle_set *s, level *at, bool is_calibration, imlab_error *error) {
    particles_resample(s);
    for (int move = 0; move < MOVES_A_LEVEL; move++) {
        move_kind kind = moves[move % LENGTH(moves)];
        if (kind == MOVE_CHANNEL && s->colouring.rank == 0)
            kind = MOVE_NOISE;
        double taken = 0;
        if (!particles_move(s, at, kind, &taken, error))
            return false;
        if (is_calibration && (kind == MOVE_CHANNEL || kind == MOVE_NOISE))
            tune(kind == MOVE_CHANNEL ? &at->channel_step : &at->noise_step, taken);
    }
    return true;
}

static bool detect_all_in_double(particle_set *s, level at, double *share, imlab_error *error) {
    at.in_double = true;
    return particles_detect(s, s->now, &at, share, error);
}

static double least_noise_scale(const splitting_run *d) {
    return fmax(1, sqrt(least_n0 / d->n0));
}

/* Raises the noise until a fifth of a fresh set is wrong. Half may never be, with a single bit.
 */
static bool find_top(splitting_run *d, particle_set *s, level *at, double *share,
                     imlab_error *error) {
    const double enough = 0.2, largest_n0 = 1e12;
    particles_start(s, d->id, DRAW_CALIBRATION, d->n0);
    *at = (level){least_noise_scale(d), .channel_step = 0.5, .noise_step = 0.5};
    d->chance = 1;
    d->stride = 0.25;
    for (; particles_detect(s, s->now, at, share, error); at->noise_scale *= M_SQRT2)
        if (*share >= enough || at->noise_scale * at->noise_scale * d->n0 > largest_n0)
            return true;
    return false;
}

static bool try_stride(const splitting_run *d, particle_set *s, double above, level *at,
                       double *share, imlab_error *error) {
    at->noise_scale = fmax(least_noise_scale(d), above * exp(-d->stride));
    return particles_detect(s, s->now, at, share, error);
}

/* Lowers the noise until about the wanted share stays wrong. That share's logarithm is nearly in
 * proportion to the stride. Where it is not, the strides that have been tried close in on it. */
static bool find_next(splitting_run *d, particle_set *s, level *at, double *share,
                      imlab_error *error) {
    const double above = at->noise_scale;
    double too_short = 0, too_long = INFINITY;
    for (int attempt = 0; attempt < STRIDE_TRIES; attempt++) {
        if (!try_stride(d, s, above, at, share, error))
            return false;
        const double tried = log(above / at->noise_scale);
        const double wish = *share < 1 ? log(wanted_survival) / log(*share) : INFINITY;
        d->stride = tried * fmax(0.25, fmin(wish, 3));
        if (wish > 0.75 && (wish < 1.33 || at->noise_scale == least_noise_scale(d)))
            return true;
        *(wish > 1 ? &too_short : &too_long) = tried;
        if (d->stride <= too_short || d->stride >= too_long)
            d->stride = (too_short + too_long) / 2;
    }
    d->stride = too_short > 0 ? too_short : d->stride;
    return try_stride(d, s, above, at, share, error);
}

bool calibration_advance(splitting_run *d, particle_set *s, level_list *made, imlab_error *error) {
    level at = made->level[MAX(0, made->count - 1)];
    double share = 0, confirmed = 1;
    if (!(made->count ? find_next : find_top)(d, s, &at, &share, error))
        return false;
    if (made->count) /* the fades deepen as the noise falls */
        at.channel_step *= at.noise_scale / made->level[made->count - 1].noise_scale;
    if (share > 0 && !rejuvenate(s, &at, true, error))
        return false;
    if (share > 0 && s->engine && !at.in_double && !detect_all_in_double(s, at, &confirmed, error))
        return false;
    at.in_double |= confirmed < 1 - most_disputed;
    if (share > 0 || made->count == 0)
        made->level[made->count++] = at;
    d->chance *= share;
    made->ends_short = made->level[made->count - 1].noise_scale > 1;
    made->is_whole = d->is_over =
        at.noise_scale == least_noise_scale(d) || d->chance < rarest || made->count == MAX_LEVELS;
    return true;
}

/* More noise can also mend an error, as where interference has caused it. With W the wrong
 * subblocks of a level, P(W) = P(W above) P(W | W above) / P(W above | W) holds in any case. */
static bool look_back(splitting_run *d, particle_set *s, const level *above, imlab_error *error) {
    double share = 0;
    if (!particles_detect(s, s->now, above, &share, error))
        return false;
    share = fmax(share, 1.0 / s->size);
    d->chance /= share;
    d->nested *= share;
    return true;
}

static bool count_errors(splitting_run *d, particle_set *s, level at, imlab_error *error) {
    double share = 0;
    if (!detect_all_in_double(s, at, &share, error))
        return false;
    particles_count(s, &d->ber, &d->ser);
    d->ber *= d->chance;
    d->ser *= d->chance;
    return true;
}

bool calibration_find_error(splitting_run *d, particle_set *s, particle *found,
                            imlab_error *error) {
    level_list made = {0};
    double share = 0;
    while (!made.is_whole)
        if (!calibration_advance(d, s, &made, error))
            return false;
    if (!made.ends_short && !detect_all_in_double(s, made.level[made.count - 1], &share, error))
        return false;
    for (int i = 0; share > 0 && i < s->size; i++)
        if (s->wrong[i]) {
            *found = particle_at(s, s->now, i);
            return true;
        }
    return FAIL(error, "splitting cannot reach the errors at this SNR; take a lower one");
}

bool run_advance(splitting_run *d, particle_set *s, const level_list *given, imlab_error *error) {
    const int number = d->levels_done++;
    level at = given->level[number];
    if (number == 0) {
        particles_start(s, d->id, DRAW_SPLITTING, d->n0);
        d->chance = d->nested = 1;
    }
    double share = 0;
    if (!particles_detect(s, s->now, &at, &share, error))
        return false;
    d->chance *= share;
    d->is_over = share == 0 || d->levels_done == given->count;
    if (share == 0)
        return true;
    return rejuvenate(s, &at, false, error) &&
           (number == 0 || look_back(d, s, &given->level[number - 1], error)) &&
           (!d->is_over || count_errors(d, s, at, error));
}
