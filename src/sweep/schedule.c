#include "sweep/schedule.h"

#include <pthread.h>

/* Batches that are back before an earlier one of their point wait here. */
enum { WAITING_ROOM = 1 << 14 };

typedef struct {
    sweep_point state;
    int64_t issued; /* frames handed out */
    int out;        /* batches handed out and not yet folded in */
} cell;

struct schedule {
    task_source source;
    const sweep_plan *plan;
    stop_rule rules[MAX_CURVES];
    int64_t largest[MAX_CURVES];
    pthread_mutex_t lock;
    cell *cells; /* [curve][point] */
    task *waiting;
    int waiting_count, out;
    int unfinished; /* wanted points that have not stopped */
    arena memory;
};

static cell *cell_at(const schedule *s, int curve, int point) {
    return &s->cells[curve * s->plan->points + point];
}

static bool is_open(const cell *c) {
    return c->state.wanted && c->state.stop == STOP_NOT_YET;
}

/* A point is wanted while all before it stand at or above min_ber. That is judged on rough counts
 * too, so that the whole curve appears early; once those points stop, it is final. */
static void mark_wanted(schedule *s, int curve) {
    double least = s->rules[curve].min_ber * s->plan->links[curve]->message_bits;
    bool wanted = true;
    for (int point = 0; point < s->plan->points; point++) {
        cell *c = cell_at(s, curve, point);
        const counts *n = &c->state.counts;
        s->unfinished -= is_open(c);
        c->state.wanted = wanted;
        s->unfinished += is_open(c);
        if (least > 0 && (double)n->errors < least * (double)MAX(1, n->frames))
            wanted = false;
    }
}

/* Points that nobody works on come first, because a second batch may prove needless. Among equals
 * the one with the fewest frames does, so every curve gets rough points before any is refined. */
static cell *neediest(const schedule *s, bool pinned) {
    cell *best = NULL;
    for (int curve = 0; curve < s->plan->curves; curve++) {
        int64_t budget = s->rules[curve].max_frames;
        if (link_is_pinned(s->plan->links[curve]) != pinned)
            continue;
        for (int point = 0; point < s->plan->points; point++) {
            cell *c = cell_at(s, curve, point);
            if (is_open(c) && (!budget || c->issued < budget) &&
                (!best || c->out < best->out || (c->out == best->out && c->issued < best->issued)))
                best = c;
        }
    }
    return best;
}

static take_result take(task_source *source, bool pinned, task *t) {
    schedule *s = (schedule *)source;
    pthread_mutex_lock(&s->lock);
    cell *c = neediest(s, pinned);
    if (c && c->out > 0 && s->out >= WAITING_ROOM)
        c = NULL;
    if (c) {
        int curve = (int)(c - s->cells) / s->plan->points;
        int64_t end = batch_end(c->issued, s->largest[curve]), budget = s->rules[curve].max_frames;
        *t = (task){.curve = curve,
                    .point = (int)(c - s->cells) % s->plan->points,
                    .from = c->issued,
                    .to = budget ? MIN(end, budget) : end};
        c->issued = t->to;
        c->out++;
        s->out++;
    }
    take_result result = c ? TASK_TAKEN : s->unfinished ? TASK_LATER : TASK_NONE_LEFT;
    pthread_mutex_unlock(&s->lock);
    return result;
}

static void judge(schedule *s, int curve, cell *c) {
    s->unfinished -= is_open(c);
    judge_point(&c->state, &s->rules[curve], s->plan->links[curve], s->largest[curve]);
    s->unfinished += is_open(c);
}

/* Returns false for a batch whose turn has not come. One past the point's end is dropped. */
static bool fold(schedule *s, const task *t) {
    cell *c = cell_at(s, t->curve, t->point);
    if (c->state.stop == STOP_NOT_YET) {
        if (t->from != c->state.counts.frames)
            return false;
        counts_merge(&c->state.counts, &t->counts);
        judge(s, t->curve, c);
    }
    c->out--;
    s->out--;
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
    mark_wanted(s, t->curve);
    pthread_mutex_unlock(&s->lock);
}

schedule *schedule_open(const sweep_plan *plan, const counts *earlier, imlab_error *error) {
    arena memory = {0};
    schedule *s = TAKE(&memory, schedule, 1);
    cell *cells = TAKE(&memory, cell, plan->curves * plan->points);
    task *waiting = TAKE(&memory, task, WAITING_ROOM);
    if (!arena_check(&memory, error)) {
        arena_free(&memory);
        return NULL;
    }
    *s = (schedule){{take, give}, plan, .cells = cells, .waiting = waiting, .memory = memory};
    pthread_mutex_init(&s->lock, NULL);
    for (int curve = 0; curve < plan->curves; curve++) {
        s->rules[curve] = rule_for(plan, plan->links[curve]);
        s->largest[curve] = largest_batch(plan, plan->links[curve]);
        for (int point = 0; earlier && point < plan->points; point++) {
            cell *c = cell_at(s, curve, point);
            c->state.counts = earlier[curve * plan->points + point];
            c->issued = c->state.counts.frames;
            judge(s, curve, c);
        }
        mark_wanted(s, curve);
    }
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
