#include "recording/align.h"

#include "base/linalg.h"
#include "estimate/estimator.h"

/* Shares of H's power, or for the last two of the strongest path's. */
static const double least_explained = 0.95, strong_path = 0.05, weak_path = 0.003;

/* Weaker directions would blow up the error of the interpolation. */
static const double weakest_direction = 1e-5;

static void expect_profile(delay_profile *profile, const link_receiver *receiver) {
    const link_propagation *propagation = receiver->propagation;
    *profile = propagation->draws.statistics ? propagation->draws.statistics->profile
                                             : propagation->profile;
    if (!profile->count)
        *profile = (delay_profile){1, {0}, {1}};
    else if (!propagation->draws.statistics)
        estimator_path_shares(receiver, profile->power);
}

static double dirichlet(int count, double turns) {
    const double angle = M_PI * (turns - round(turns));
    return angle == 0 ? count : sin(count * angle) / sin(angle);
}

bool aligner_prepare(aligner *a, const link_receiver *receiver, const preamble *p, arena *memory,
                     imlab_error *error) {
    *a = (aligner){.cp = receiver->grid->cp, .tolerance = receiver->estimator->is_unbiased * 0.002};
    expect_profile(&a->profile, receiver);
    const int paths = a->profile.count;
    const double *power = a->profile.power, *delay = a->profile.delay;
    double *vectors = TAKE(memory, double, paths *paths), *values = TAKE(memory, double, paths);
    a->mixture = TAKE(memory, double, paths *paths);
    a->eigenvalue = TAKE(memory, double, paths);
    if (!arena_check(memory, error))
        return false;
    for (int i = 0; i < paths; i++)
        for (int j = 0; j < paths; j++)
            vectors[i * paths + j] =
                sqrt(power[i] * power[j]) *
                dirichlet(p->each, (delay[i] - delay[j]) / preamble_delay_range(p));
    if (!linalg_symmetric_eigen(vectors, values, paths, error))
        return false;
    for (int i = paths - 1; i >= 0 && values[i] > 1e-9 * values[paths - 1]; i--, a->rank++) {
        a->eigenvalue[a->rank] = values[i];
        for (int path = 0; path < paths; path++)
            a->mixture[a->rank * paths + path] = vectors[i * paths + path] * sqrt(power[path]);
    }
    return true;
}

/* Lagrange's weights for the six points of a grid that lie around a position on it. */
typedef struct {
    int first;
    double weight[6];
} interpolation;

static interpolation interpolate_at(double position) {
    static const double scale[] = {-1 / 120., 1 / 24., -1 / 12., 1 / 12., -1 / 24., 1 / 120.};
    interpolation at = {(int)floor(position) - 2};
    const double x = position - at.first;
    double before = 1, after = 1;
    for (int i = 0; i < 6; before *= x - i, i++)
        at.weight[i] = scale[i] * before;
    for (int i = 5; i >= 0; after *= x - i, i--)
        at.weight[i] *= after;
    return at;
}

/* The energy of the sounder's H that the profile explains behind this delay. */
static double score(const aligner *a, const sounder *s, double delay) {
    const int paths = a->profile.count, pairs = s->rx * s->preamble->tx;
    const double noise = fmax(s->noise / s->signal, weakest_direction * a->eigenvalue[0]);
    interpolation at[MAX_PATHS];
    cplx taps[MAX_PATHS];
    double sum = 0;
    for (int path = 0; path < paths; path++)
        at[path] = interpolate_at((delay + a->profile.delay[path]) / sounder_grain(s));
    for (const cplx *h = s->impulse; h < s->impulse + pairs * s->delays; h += s->delays) {
        ZERO(taps, paths);
        for (int path = 0; path < paths; path++)
            for (int i = 0; i < 6; i++)
                taps[path] += at[path].weight[i] * h[(at[path].first + i) & (s->delays - 1)];
        for (int i = 0; i < a->rank; i++) {
            cplx along = 0;
            for (int path = 0; path < paths; path++)
                along += a->mixture[i * paths + path] * taps[path];
            sum += energy(along) / (a->eigenvalue[i] + noise);
        }
    }
    return sum;
}

static double power_at(const sounder *s, int point) {
    return s->profile[point & (s->delays - 1)];
}

/* The point of the grid behind which the profile meets the most power, with the middle of the
 * delays among its paths. */
static int rough_point(const aligner *a, const sounder *s) {
    int place[MAX_PATHS], lowest = 0, highest = 0, best = 0;
    for (int path = 0; path < a->profile.count; path++) {
        place[path] = (int)round(a->profile.delay[path] / sounder_grain(s));
        lowest = MIN(lowest, place[path]);
        highest = MAX(highest, place[path]);
    }
    double most = 0;
    for (int point = -MIN(highest + 4, s->delays / 2); point <= 4 - lowest; point++) {
        double sum = 0;
        for (int path = 0; path < a->profile.count; path++)
            sum += a->profile.power[path] * power_at(s, point + place[path]);
        best = sum > most ? point : best;
        most = MAX(most, sum);
    }
    return best;
}

typedef struct {
    double delay, score;
} candidate;

static void consider(const aligner *a, const sounder *s, double delay, candidate *best) {
    const double found = score(a, s, delay);
    *best = found > best->score ? (candidate){delay, found} : *best;
}

/* To the vertex of the parabola through it and two neighbours. */
static void refine(const aligner *a, const sounder *s, double apart, candidate *best) {
    const double before = score(a, s, best->delay - apart),
                 after = score(a, s, best->delay + apart);
    const double bend = 2 * best->score - before - after;
    if (bend > 0)
        consider(a, s, best->delay + apart * fmax(-1, fmin(1, (after - before) / (2 * bend))),
                 best);
}

/* A channel that is shorter than the profile fits at several delays. The last of them puts its
 * first path first. */
static candidate likeliest(const aligner *a, const sounder *s) {
    const double grain = sounder_grain(s);
    const int rough = rough_point(a, s);
    candidate best = {rough * grain, 0};
    for (int point = rough - 8; point <= rough + 8; point++)
        consider(a, s, point * grain, &best);
    refine(a, s, grain, &best);
    refine(a, s, grain / 8, &best);
    const double least =
        (1 - a->tolerance) * best.score - 8 * sqrt(s->rx * s->preamble->tx) * s->noise;
    const double last = best.delay + profile_span(&a->profile);
    while (best.delay + 1 <= last && score(a, s, best.delay + 1) >= least)
        best.delay += 1;
    for (int i = 0; a->tolerance > 0 && i < 3 && score(a, s, best.delay + 0.25) >= least; i++)
        best.delay += 0.25;
    return best;
}

/* The first and the last point whose power stands out of the noise, and has this share of the most.
 */
typedef struct {
    int first, last;
} extent;

static extent extent_of(const sounder *s, double share) {
    const int pairs = s->rx * s->preamble->tx;
    double most = 0;
    for (int i = 0; i < s->delays; i++)
        most = MAX(most, s->profile[i]);
    const double noise = s->noise * s->preamble->each * (pairs + 5 * sqrt(pairs) + 8);
    const double least = fmin(most, fmax(share * most, noise));
    extent e = {-s->delays / 2, s->delays / 2 - 1};
    while (e.first < e.last && power_at(s, e.first) < least)
        e.first++;
    while (e.first < e.last && power_at(s, e.last) < least)
        e.last--;
    return e;
}

/* A sidelobe is no path, so it climbs to the most within one resolved delay. */
static double first_path(const sounder *s) {
    int best = extent_of(s, strong_path).first;
    for (int point = best; point <= best + s->delays / s->preamble->each; point++)
        best = power_at(s, point) > power_at(s, best) ? point : best;
    return best * sounder_grain(s);
}

/* The middle of those delays that the prefix can cover with the least left outside. */
static double middle_of_prefix(const aligner *a, const sounder *s) {
    extent e = extent_of(s, weak_path);
    double before = 0, after = 0;
    while ((e.last - e.first) * sounder_grain(s) > a->cp)
        if (before + power_at(s, e.first) < after + power_at(s, e.last))
            before += power_at(s, e.first++);
        else
            after += power_at(s, e.last--);
    return (e.first + e.last) * sounder_grain(s) / 2;
}

alignment align(const aligner *a, const sounder *s) {
    const candidate best = likeliest(a, s);
    const double count = s->rx * s->preamble->pairs, span = profile_span(&a->profile);
    const double doubt = 4 * s->noise * sqrt(2 * count);
    const bool fits = best.score >= least_explained * count * s->signal - doubt;
    const double delay = fits ? best.delay : first_path(s);
    const double most = fits && span <= a->cp ? a->cp - span : a->cp;
    return (alignment){delay, fmax(0, fmin(most, a->cp / 2.0 + delay - middle_of_prefix(a, s)))};
}
