#include "sweep/schedule.h"

#include <pthread.h>

/* Batches that are back before an earlier one of their point wait here. */
enum { WAITING_ROOM = 1 << 14 };

/* Short points gain nothing from a bundle, and in a huge sweep finding one would cost too much. */
enum { FEWEST_SHARED_FRAMES = 256, MOST_SHARING_CELLS = 4096 };

enum { NO_CELL = -1 };

typedef struct {
    sweep_point state;
    int64_t issued; /* frames or runs handed out */
    int64_t effort; /* the same, with a run taken for as much as the trial before it */
    int out;        /* batches handed out and not yet folded in */
    bool counted;   /* among the unfinished */
} cell;

typedef struct {
    stop_rule rule;
    int64_t largest; /* batch */
    bool shares;     /* its draws */
    bool is_begun;
    int unfinished; /* its wanted points that have not stopped */
} curve_state;

struct schedule {
    task_source source;
    const sweep_plan *plan;
    pthread_mutex_t lock;
    curve_state *curves;
    int at_work[CURVES_AT_WORK], working; /* the curves that are begun and unfinished */
    int begun;
    cell *cells; /* [curve][point] */
    /* For parallel and for serial curves: a binary tree whose leaves are the cells that want a
     * batch. Each node holds the needier of its two, so node 1 holds the neediest of all. */
    int *tournament[2];
    int next_higher[MAX_SNR_POINTS]; /* the point with the next SNR up */
    task *waiting;
    int waiting_count, out;
    int unfinished; /* wanted points that have not stopped */
    double ration_spent;
    arena memory;
};

static int cell_number(const schedule *s, int curve, int point) {
    return curve * s->plan->points + point;
}

static bool is_open(const cell *c) {
    return c->state.wanted && c->state.stop == STOP_NOT_YET;
}

/* Points that nobody works on come first, because a second batch may prove needless. Among equals
 * the one with the fewest frames does, so every curve gets rough points before any is refined. */
static int needier(const schedule *s, int a, int b) {
    if (a == NO_CELL || b == NO_CELL)
        return MAX(a, b);
    const cell *first = &s->cells[a], *second = &s->cells[b];
    if (first->out != second->out)
        return first->out < second->out ? a : b;
    return first->effort != second->effort ? (first->effort < second->effort ? a : b) : MIN(a, b);
}

static bool wants_a_batch(const schedule *s, int number) {
    const curve_state *curve = &s->curves[number / s->plan->points];
    int64_t budget = point_budget(&s->cells[number].state, &curve->rule);
    return curve->is_begun && is_open(&s->cells[number]) &&
           (!budget || s->cells[number].issued < budget);
}

/* Call this after any change to a cell. It plays the cell's way up its tournament again. */
static void requeue(schedule *s, int number) {
    cell *c = &s->cells[number];
    int curve = number / s->plan->points, at = s->plan->curves * s->plan->points + number;
    int *winner = s->tournament[link_is_serial(s->plan->curve[curve].link)];
    s->unfinished += is_open(c) - c->counted;
    s->curves[curve].unfinished += is_open(c) - c->counted;
    c->counted = is_open(c);
    c->effort = c->state.splits ? (1 + c->issued) * s->curves[curve].rule.trial_frames : c->issued;
    winner[at] = wants_a_batch(s, number) ? number : NO_CELL;
    for (at /= 2; at > 0; at /= 2)
        winner[at] = needier(s, winner[2 * at], winner[2 * at + 1]);
}

/* A point is wanted while all at a lower SNR stand at or above min_ber. That is judged on rough
 * counts too, so that the whole curve appears early; once those points stop, it is final. This
 * passes a change at one point on, as far as it makes a difference. */
static void mark_wanted_after(schedule *s, int curve, int point) {
    for (; s->next_higher[point] != NO_CELL; point = s->next_higher[point]) {
        const cell *c = &s->cells[cell_number(s, curve, point)];
        int next = cell_number(s, curve, s->next_higher[point]);
        bool wanted = c->state.wanted && !point_ends_curve(&c->state, &s->curves[curve].rule,
                                                           s->plan->curve[curve].link);
        if (s->cells[next].state.wanted == wanted)
            return;
        s->cells[next].state.wanted = wanted;
        requeue(s, next);
    }
}

/* Begins further curves, in their order, in the place of those that have finished. */
static void begin_curves(schedule *s) {
    int kept = 0;
    for (int i = 0; i < s->working; i++)
        if (s->curves[s->at_work[i]].unfinished)
            s->at_work[kept++] = s->at_work[i];
    for (s->working = kept; s->working < CURVES_AT_WORK && s->begun < s->plan->curves; s->begun++) {
        s->curves[s->begun].is_begun = true;
        for (int point = 0; point < s->plan->points; point++)
            requeue(s, cell_number(s, s->begun, point));
        if (s->curves[s->begun].unfinished)
            s->at_work[s->working++] = s->begun;
    }
}

static task issue(schedule *s, int number) {
    cell *c = &s->cells[number];
    int curve = number / s->plan->points;
    int64_t end = c->state.splits ? c->issued + 1 : batch_end(c->issued, s->curves[curve].largest);
    int64_t budget = point_budget(&c->state, &s->curves[curve].rule);
    task t = {.curve = curve,
              .point = number % s->plan->points,
              .splits = c->state.splits,
              .from = c->issued,
              .to = budget ? MIN(end, budget) : end};
    c->issued = t.to;
    c->out++;
    s->out++;
    requeue(s, number);
    return t;
}

static take_result take(task_source *source, bool serial, task *t) {
    schedule *s = (schedule *)source;
    pthread_mutex_lock(&s->lock);
    int number = s->tournament[serial][1];
    bool has_room = number != NO_CELL && (s->cells[number].out == 0 || s->out < WAITING_ROOM);
    if (has_room)
        *t = issue(s, number);
    take_result result = has_room ? TASK_TAKEN : s->unfinished ? TASK_LATER : TASK_NONE_LEFT;
    pthread_mutex_unlock(&s->lock);
    return result;
}

/* A batch that joins a bundle may prove needless, so a point does not run far ahead of its counts.
 */
static bool can_join(const schedule *s, int number, int64_t from, int64_t to) {
    const cell *c = &s->cells[number];
    int curve = number / s->plan->points;
    return !c->state.splits && c->issued >= from && c->issued < to && s->curves[curve].shares &&
           wants_a_batch(s, number) && 2 * c->issued <= 3 * c->state.counts.frames &&
           s->out < WAITING_ROOM;
}

/* The points advance at much the same pace, since the one with the fewest frames goes first. The
 * bundle's frames reach to the end of its longest batch, so that they also stay in step. */
static void fill(task_source *source, bundle *b) {
    schedule *s = (schedule *)source;
    const int points = s->plan->points, cells = MIN(s->plan->curves, CURVES_AT_WORK) * points;
    int64_t from = b->task[0].from, to = b->task[0].to;
    if (b->task[0].splits || !s->curves[b->task[0].curve].shares || from < FEWEST_SHARED_FRAMES ||
        cells == 1 || cells > MOST_SHARING_CELLS)
        return;
    pthread_mutex_lock(&s->lock);
    for (int before = 0; b->count > before;) {
        before = b->count;
        for (int i = 0; i < s->working * points && b->count < LARGEST_BUNDLE; i++) {
            int number = cell_number(s, s->at_work[i / points], i % points);
            if (can_join(s, number, from, to)) {
                b->task[b->count] = issue(s, number);
                to = MAX(to, b->task[b->count].to);
                b->count++;
            }
        }
    }
    pthread_mutex_unlock(&s->lock);
}

/* No frames are out when a point goes over to runs, since its trial was their budget. */
static void judge(schedule *s, int curve, cell *c) {
    bool was_splitting = c->state.splits;
    judge_point(&c->state, &s->curves[curve].rule, s->plan->curve[curve].link,
                s->curves[curve].largest);
    if (c->state.splits && !was_splitting)
        c->issued = point_done(&c->state);
}

static void spend_ration(schedule *s, const task *t) {
    const sweep_plan *plan = s->plan;
    if (!plan->curve[t->curve].is_rationed || s->ration_spent >= plan->ration_seconds)
        return;
    s->ration_spent += t->counts.seconds;
    for (int i = 0; s->ration_spent >= plan->ration_seconds && i < plan->curves * plan->points; i++)
        if (plan->curve[i / plan->points].is_rationed && s->cells[i].state.stop == STOP_NOT_YET) {
            s->cells[i].state.stop = STOP_SECONDS;
            s->cells[i].state.progress = 1;
            requeue(s, i);
        }
}

/* Returns false for a batch whose turn has not come. One past the point's end is dropped. */
static bool fold(schedule *s, const task *t) {
    int number = cell_number(s, t->curve, t->point);
    cell *c = &s->cells[number];
    if (c->state.stop == STOP_NOT_YET) {
        if (t->from != point_done(&c->state))
            return false;
        counts_merge(&c->state.counts, &t->counts);
        judge(s, t->curve, c);
    }
    c->out--;
    s->out--;
    requeue(s, number);
    mark_wanted_after(s, t->curve, t->point);
    return true;
}

static void give(task_source *source, const task *t) {
    schedule *s = (schedule *)source;
    pthread_mutex_lock(&s->lock);
    bool folded = fold(s, t);
    if (!folded)
        s->waiting[s->waiting_count++] = *t;
    for (int i = 0; folded && i < s->waiting_count; i++)
        if (fold(s, &s->waiting[i])) {
            s->waiting[i] = s->waiting[--s->waiting_count];
            i = -1;
        }
    spend_ration(s, t);
    begin_curves(s);
    pthread_mutex_unlock(&s->lock);
}

/* Fills next_higher, and returns the point with the lowest SNR. */
static int order_points(schedule *s) {
    const double *snr = s->plan->snr;
    int lowest = NO_CELL;
    for (int point = 0; point < s->plan->points; point++) {
        int *link = &lowest;
        while (*link != NO_CELL && snr[*link] <= snr[point])
            link = &s->next_higher[*link];
        s->next_higher[point] = *link;
        *link = point;
    }
    return lowest;
}

static void open_curve(schedule *s, int curve, int lowest, const counts *earlier) {
    s->curves[curve].rule = rule_for(s->plan, curve);
    s->curves[curve].largest = largest_batch(s->plan, s->plan->curve[curve].link);
    s->curves[curve].shares = shares_draws(s->plan, s->plan->curve[curve].link);
    for (int point = 0; earlier && point < s->plan->points; point++) {
        cell *c = &s->cells[cell_number(s, curve, point)];
        c->state.counts = earlier[cell_number(s, curve, point)];
        c->issued = c->state.counts.frames;
        judge(s, curve, c);
    }
    s->cells[cell_number(s, curve, lowest)].state.wanted = true;
    requeue(s, cell_number(s, curve, lowest));
    mark_wanted_after(s, curve, lowest);
}

schedule *schedule_open(const sweep_plan *plan, const counts *earlier, imlab_error *error) {
    arena memory = {0};
    int count = plan->curves * plan->points;
    schedule *s = TAKE(&memory, schedule, 1);
    curve_state *curves = TAKE(&memory, curve_state, plan->curves);
    cell *cells = TAKE(&memory, cell, count);
    int *nodes = TAKE(&memory, int, 4 * count);
    task *waiting = TAKE(&memory, task, WAITING_ROOM);
    if (!arena_check(&memory, error)) {
        arena_free(&memory);
        return NULL;
    }
    *s = (schedule){{take, give, fill},
                    plan,
                    .curves = curves,
                    .cells = cells,
                    .tournament = {nodes, nodes + 2 * count},
                    .waiting = waiting,
                    .memory = memory};
    pthread_mutex_init(&s->lock, NULL);
    for (int i = 0; i < 4 * count; i++)
        nodes[i] = NO_CELL;
    for (int curve = 0, lowest = order_points(s); curve < plan->curves; curve++)
        open_curve(s, curve, lowest, earlier);
    begin_curves(s);
    return s;
}

void schedule_close(schedule *s) {
    if (!s)
        return;
    pthread_mutex_destroy(&s->lock);
    arena_free(&s->memory);
}

task_source *schedule_source(schedule *s) {
    return &s->source;
}

void schedule_read(schedule *s, sweep_point *points) {
    pthread_mutex_lock(&s->lock);
    for (int i = 0; i < s->plan->curves * s->plan->points; i++)
        points[i] = s->cells[i].state;
    pthread_mutex_unlock(&s->lock);
}
