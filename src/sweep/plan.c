#include "sweep/plan.h"

#include "detect/detect.h"
#include "equalize/equalizer.h"

const char *const stop_names[] = {"running",    "frames",  "errors", "frame_errors", "precision",
                                  "max_frames", "seconds", "draws",  "runs",         "reach"};

/* Fewer frames than this say too little about their own variance to end a point. */
enum { LEAST_FRAMES = 32, SMALLEST_BATCH = 4, LARGEST_BATCH = 1024 };

/* Splitting costs about as much as counting where one subblock in several thousand is wrong. So
 * many frames in error in a trial of so many subblocks say that counting is cheaper. */
enum { TRIAL_SUBBLOCKS = 1 << 17, TRIAL_FRAME_ERRORS = 20 };

/* Runs are skewed, and fewer would hide how much they vary. An upper limit needs no such care. */
enum { LEAST_RUNS = 32, RUNS_FOR_A_LIMIT = 8 };

/* The rough cost of a frame, in bits simulated by the fast engine's linear detectors. It decides
 * where a point stops, so a script's counts would change with it: it does not follow later tuning.
 */
static double frame_cost(const sweep_plan *plan, const imlab_link *link) {
    double terms = detector_search_size(link->receiver.detector, &link->receiver);
    if (terms == 0 && scheme_is(&link->modem, SCHEME_TRELLIS))
        terms = link->modem.streams * trellis_terms(&link->modem.by_value, 1);
    double search = terms / link->modem.block_bits;
    double bit = 1 + search / 50;
    if (link->receiver.user.single_threaded)
        bit = link->receiver.user.detect_batch ? 100 : 1000;
    else if (!plan->kernels || receiver_follows_own_code(&link->receiver) ||
             !kernels_can_run(link) ||
             !kernels_have_detector(&link->receiver, plan->llrs || link->modem.code))
        bit = 100 + 2 * search;
    else if (kernels_air(link) != AIR_BY_BATCH)
        bit += 30;
    if (link->receiver.equalizer)
        bit += (plan->kernels ? 30 : link->grid.used * link->tx) * link->tx *
               link->receiver.equalizer->passes;
    return bit * link->receiver.iterations *
           MAX(link->modem.channel_bits, 16 * link->modem.block_bits);
}

double plan_n0(const sweep_plan *plan, int curve, int point) {
    const imlab_link *link = plan->curve[curve].link;
    const double snr = plan->snr[point] + plan->curve[curve].snr_shift;
    return imlab_link_n0(link, snr - (plan->over_esn0 ? link_esn0_offset(link) : 0));
}

/* The budget of runs is enough for runs whose deviation is twice their mean. */
static stop_rule with_splitting(stop_rule rule, const sweep_plan *plan, const imlab_link *link) {
    const int64_t largest = largest_batch(plan, link);
    while (rule.trial_frames < MAX(2 * LEAST_FRAMES, TRIAL_SUBBLOCKS / link->grid.subblocks))
        rule.trial_frames = batch_end(rule.trial_frames, largest);
    if (rule.seconds == 0)
        rule.max_runs = (int64_t)fmax(4 * LEAST_RUNS, 16 / (rule.precision * rule.precision));
    return rule;
}

stop_rule rule_for(const sweep_plan *plan, int curve) {
    const imlab_link *link = plan->curve[curve].link;
    stop_rule rule = plan->curve[curve].rule;
    if (rule.frames)
        return (stop_rule){
            .frames = rule.frames, .max_frames = rule.frames, .min_ber = rule.min_ber};
    bool has_goal = rule.errors || rule.frame_errors || rule.precision > 0;
    bool has_budget = rule.max_frames || rule.seconds > 0;
    if (!has_goal) {
        rule.frame_errors = 100;
        rule.precision = 0.1;
    }
    if (plan->curve[curve].may_split)
        return with_splitting(rule, plan, link);
    if (!has_budget) { /* a few seconds of one core, or enough to see min_ber */
        double to_see = rule.min_ber > 0 ? 200 / rule.min_ber / link->modem.message_bits : 0;
        rule.max_frames =
            (int64_t)fmin(1e15, fmax(fmax(MAX(256, link->propagation.draws.count), to_see),
                                     0x1p30 / frame_cost(plan, link)));
    }
    if (!has_goal && !has_budget && rule.min_ber == 0)
        rule.min_ber = fmin(1e-4, 100 / ((double)rule.max_frames * link->modem.message_bits));
    return rule;
}

static int64_t power_of_two_within(double wish, int64_t most) {
    int64_t size = SMALLEST_BATCH;
    while (size < most && (double)(2 * size) <= wish)
        size *= 2;
    return size;
}

int64_t largest_batch(const sweep_plan *plan, const imlab_link *link) {
    return power_of_two_within(0x1p22 / frame_cost(plan, link), LARGEST_BATCH);
}

bool shares_draws(const sweep_plan *plan, const imlab_link *link) {
    return plan->kernels && !plan->llrs && !receiver_has_own_detector(&link->receiver) &&
           shared_normals_serve(link) && largest_batch(plan, link) >= 128;
}

int64_t batch_end(int64_t frames, int64_t largest) {
    int64_t size = power_of_two_within((double)frames / 4, largest);
    return (frames / size + 1) * size;
}

typedef struct {
    stop_reason reason;
    double progress;
} verdict;

static void consider(verdict *v, bool applies, stop_reason reason, double progress, bool slowest) {
    if (applies && (slowest ? progress < v->progress : progress > v->progress))
        *v = (verdict){reason, progress};
}

/* 1 or more once an interval is as narrow as the rule asks. */
static double sharpness_of(interval ber, const stop_rule *rule) {
    return 2 * ber.value * rule->precision / (ber.high - ber.low);
}

/* The goal that is furthest from being met. More frames can narrow only the interval over frames,
 * so that is the one judged. A user's channel draws must all have had their turn. */
static verdict judge_goals(const counts *c, const stop_rule *rule, const imlab_link *link) {
    verdict v = {STOP_NOT_YET, INFINITY};
    double sharpness = sharpness_of(counts_ber(c, link->modem.message_bits), rule);
    consider(&v, rule->errors > 0, STOP_ERRORS, (double)c->errors / (double)MAX(1, rule->errors),
             true);
    consider(&v, rule->frame_errors > 0, STOP_FRAME_ERRORS,
             (double)c->frame_errors / (double)MAX(1, rule->frame_errors), true);
    consider(&v, rule->precision > 0, STOP_PRECISION, sharpness * sharpness, true);
    v.progress =
        v.reason
            ? fmin(v.progress, (double)c->frames / MAX(LEAST_FRAMES, link->propagation.draws.count))
            : 0;
    if (v.progress >= 1 && rule->precision > 0 &&
        sharpness_of(
            counts_rate(c, OF_BITS, link->modem.message_bits, link->propagation.draws.count),
            rule) < 1)
        v.reason = STOP_DRAWS;
    return v;
}

static verdict judge_frames(const counts *c, const stop_rule *rule, const imlab_link *link,
                            int64_t largest) {
    verdict v = judge_goals(c, rule, link);
    /* A budget can cut a batch short. A longer run would not have judged its goals there. */
    if (batch_end(c->frames - 1, largest) != c->frames)
        v.progress = fmin(v.progress, 0.99);
    consider(&v, v.progress < 1 && rule->max_frames > 0,
             rule->frames ? STOP_FRAMES : STOP_MAX_FRAMES,
             (double)c->frames / (double)MAX(1, rule->max_frames), false);
    return v;
}

static verdict judge_runs(const split_sums *runs, const stop_rule *rule) {
    const double count = (double)runs->count, sharpness = sharpness_of(split_ber(runs), rule);
    if (runs->is_limit)
        return (verdict){STOP_REACH, count / RUNS_FOR_A_LIMIT};
    verdict v = {STOP_PRECISION, fmin(sharpness * sharpness, count / LEAST_RUNS)};
    consider(&v, v.progress < 1 && rule->max_runs > 0, STOP_RUNS,
             count / (double)MAX(1, rule->max_runs), false);
    return v;
}

void judge_point(sweep_point *point, const stop_rule *rule, const imlab_link *link,
                 int64_t largest) {
    const counts *c = &point->counts;
    if (c->frames == 0 && c->split.count == 0)
        return;
    verdict v = c->split.count ? judge_runs(&c->split, rule) : judge_frames(c, rule, link, largest);
    if (v.progress < 1)
        consider(&v, rule->seconds > 0, STOP_SECONDS, c->seconds / rule->seconds, false);
    point->stop = v.progress >= 1 ? v.reason : STOP_NOT_YET;
    point->progress = fmin(v.progress, 1);
    if (!c->split.count && c->frames <= rule->trial_frames) /* a trial takes as long as a run */
        point->progress =
            fmax(point->progress, (double)c->frames / (double)(LEAST_RUNS * rule->trial_frames));
    point->splits =
        c->split.count || (c->frames == rule->trial_frames && c->frame_errors < TRIAL_FRAME_ERRORS);
}

int64_t point_done(const sweep_point *point) {
    return point->splits ? point->counts.split.count : point->counts.frames;
}

int64_t point_budget(const sweep_point *point, const stop_rule *rule) {
    return point->splits                               ? rule->max_runs
           : point->counts.frames < rule->trial_frames ? rule->trial_frames
                                                       : rule->max_frames;
}

bool point_ends_curve(const sweep_point *point, const stop_rule *rule, const imlab_link *link) {
    const counts *c = &point->counts;
    if (c->split.count)
        return split_ber(&c->split).value < rule->min_ber;
    return (double)c->errors < rule->min_ber * link->modem.message_bits * (double)MAX(1, c->frames);
}
