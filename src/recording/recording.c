#include "recording/recording.h"

#include "base/linalg.h"
#include "recording/acquire.h"
#include "recording/mixer.h"

enum { SURVEYED_FRAMES = 32, CONFIRMED_EVERY = 64, MOST_STRANGERS = 256 };

/* Two frames have met the same channel if their H correlate by this. */
static const double least_coherence = 0.9;

static bool prepare(recording *r, const imlab_link *link, imlab_error *error) {
    const link_grid *grid = &link->grid;
    const preamble *p = &r->preamble;
    baseband *b = &r->baseband;
    if (!header_link_check(link, r->cancel, &r->wanted.link_check, error) ||
        !preamble_prepare(&r->preamble, grid, &r->memory, error) ||
        !baseband_open(b, r->plan.file, r->plan.tuning, grid, search_reach(p), &r->memory, error))
        return false;
    r->search = search_prepare(b, p, &r->memory);
    r->searched = (int64_t)(r->plan.first * b->up / b->down) - r->search.half;
    r->last_response = TAKE(&r->memory, cplx, b->channels * p->pairs);
    r->offsets.step = b->step;
    return sounder_open(&r->sounder, p, b, &r->memory, error) &&
           frame_list_open(&r->list, preamble_length(p) + grid_frame_length(grid), b->step,
                           p->prefix / 4.0, error);
}

recording *recording_open(const recording_plan *plan, const imlab_link *link, cancel_flag cancel,
                          imlab_error *error) {
    arena memory = {0};
    recording *r = TAKE(&memory, recording, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *r = (recording){
        .plan = *plan,
        .nfft = link->grid.nfft,
        .cp = link->grid.cp,
        .wanted = {.version = PREAMBLE_VERSION, .seed_check = header_seed_check(plan->seed)},
        .cancel = cancel,
        .memory = memory,
    };
    if (prepare(r, link, error))
        return r;
    recording_close(r);
    return NULL;
}

void recording_close(recording *r) {
    if (!r)
        return;
    frame_list_close(&r->list);
    sounder_close(&r->sounder);
    baseband_close(&r->baseband);
    arena_free(&r->memory);
}

static bool is_wanted(const recording *r, frame_header h) {
    return h.version == r->wanted.version && h.seed_check == r->wanted.seed_check &&
           h.link_check == r->wanted.link_check;
}

static expectation frames_later(const recording *r, expectation e, int frames) {
    return (expectation){e.time + frames * r->list.period * r->offsets.step, e.cfo,
                         header_later(e.header, frames)};
}

/* Corrects an expectation by the preamble there. Its version becomes 0 if there is none of ours. */
static bool measure_once(recording *r, expectation *e, estimate *left, imlab_error *error) {
    sounder *s = &r->sounder;
    const frame_header expected = e->header;
    r->offsets.cfo = e->cfo;
    if (!sounder_read_known(s, &r->offsets, e->time, error))
        return false;
    e->time += r->offsets.step * sounder_find_delays(s);
    if (!sounder_read_chips(s, &r->offsets, error))
        return false;
    if (sounder_find_header(s, &expected, &e->header) == HEADER_ABSENT ||
        !is_wanted(r, e->header)) {
        e->header.version = 0;
        return true;
    }
    *left = sounder_find_cfo(s, &r->offsets, e->header);
    e->cfo += left->value;
    return true;
}

/* It is read again if a wrong time or offset may have added to the noise that it shows. */
static bool measure(recording *r, expectation *e, estimate *left, imlab_error *error) {
    const sounder *s = &r->sounder;
    if (!measure_once(r, e, left, error))
        return false;
    const double late = fabs(e->time - s->when.start) / r->offsets.step;
    const double leak = pow(M_PI * left->value * r->offsets.step * r->preamble.size, 2) / 4;
    if (e->header.version &&
        (late > r->preamble.prefix / 8.0 || leak * s->signal > 0.01 * s->noise))
        return measure_once(r, e, left, error);
    return true;
}

/* The turn of H since the last frame, with both as they are at their own times. */
static void compare_with_last(recording *r, found_frame *frame) {
    const sounder *s = &r->sounder;
    const int pairs = r->preamble.pairs, count = s->rx * pairs;
    const double late = frame->time - s->when.start,
                 tone = late / r->offsets.step / r->preamble.size;
    for (int i = 0; i < count; i += pairs)
        mix(s->response + i, pairs, 1, phasor(r->offsets.cfo * late + tone * r->preamble.lowest),
            2 * tone);
    const cplx overlap = linalg_overlap(s->response, r->last_response, count) / count;
    if (r->list.found && cabs(overlap) > least_coherence * sqrt(s->signal * r->list.last.signal)) {
        frame->interval = frame->time - r->list.last.time;
        frame->turn = carg(overlap) / (2 * M_PI);
    }
    COPY(r->last_response, s->response, count);
}

/* A mean that the noise could explain is no DC. */
static void update_dc(recording *r) {
    const double noise = r->list.noise / (double)r->list.found * pow(r->preamble.amplitude, 2) *
                         r->offsets.step / r->silent_samples;
    for (int channel = 0; channel < r->baseband.channels; channel++) {
        const cplx mean = r->silence[channel] / r->silent_samples;
        r->offsets.dc[channel] = energy(mean) > 4 * noise ? mean : 0;
    }
}

static bool keep_frame(recording *r, expectation e, estimate left, imlab_error *error) {
    const sounder *s = &r->sounder;
    found_frame frame = {.time = e.time,
                         .cfo = {e.cfo, left.variance},
                         .signal = s->signal,
                         .noise = s->noise,
                         .number = e.header.number};
    compare_with_last(r, &frame);
    const int silent = sounder_add_dc(s, &r->offsets, r->silence, error);
    r->silent_samples += silent;
    r->wanted.count = MAX(r->wanted.count, e.header.count);
    if (!silent || !frame_list_add(&r->list, frame, r->wanted.count, error))
        return false;
    if (!r->is_surveyed && r->list.clock.freedom > 0)
        r->offsets.step = frame_list_step(&r->list);
    if (!r->is_surveyed)
        update_dc(r);
    return true;
}

/* The FFT's windows begin and end within the prefixes, so a frame may lack a little at both ends.
 */
static bool starts_inside(const recording *r, double time) {
    return time - r->offsets.step * r->preamble.prefix / 2 >= -1;
}

static bool ends_inside(const recording *r, double time) {
    return time + r->offsets.step * (r->list.period - r->preamble.prefix - r->cp / 2.0 - 1) <=
           r->baseband.length;
}

/* A few dropped samples can leave the header readable at a wrong time. That shows as more noise,
 * unless there is much already. */
static bool may_have_slipped(const recording *r) {
    return r->list.found % CONFIRMED_EVERY == 0 || r->sounder.noise > 1.5 * r->list.last.noise;
}

static bool track(recording *r, imlab_error *error) {
    expectation e = r->next;
    estimate left = {0};
    if (!measure(r, &e, &left, error))
        return false;
    if (e.header.version && may_have_slipped(r) &&
        !(confirm_time(r, &e, error) && measure(r, &e, &left, error)))
        return false;
    r->is_locked = e.header.version != 0;
    if (!r->is_locked)
        return true;
    if (!ends_inside(r, e.time))
        r->cut = e.header.number;
    else if (starts_inside(r, e.time) && !keep_frame(r, e, left, error))
        return false;
    r->searched = MAX(r->searched, (int64_t)e.time + 2 * r->search.half);
    r->next = frames_later(r, e, 1);
    return true;
}

/* To the first of the frames before it that the search has passed over. */
static bool step_back(recording *r, imlab_error *error) {
    const double limit = r->list.found ? r->list.last.time + 2 * r->search.half : 0;
    for (;;) {
        expectation e = frames_later(r, r->next, -1);
        estimate left = {0};
        if (e.time < limit || cancelled(r->cancel))
            return true;
        if (!measure_once(r, &e, &left, error))
            return false;
        if (!e.header.version)
            return true;
        r->next = e;
    }
}

static bool look(recording *r, imlab_error *error) {
    peak at;
    expectation found;
    if (!search_peak(&r->search, r->searched, &at, error))
        return false;
    r->searched = at.position + (at.is_there ? r->search.half : 0);
    if (!at.is_there || !acquire(r, at, &found, error))
        return !at.is_there;
    if (!found.header.version)
        return true;
    if (r->plan.is_trial || !is_wanted(r, found.header)) {
        r->stranger = r->strangers++ ? r->stranger : found;
        r->searched += 2 * r->search.half;
        return true;
    }
    r->next = found;
    r->is_locked = true;
    return step_back(r, error);
}

/* Goes back to just before the first frame. */
static bool end_survey(recording *r, imlab_error *error) {
    found_frame first;
    frame_list *list = &r->list;
    if (!frame_list_get(list, 0, 1, &first, error))
        return false;
    r->is_surveyed = r->is_locked = true;
    r->next = (expectation){first.time, first.cfo.value, r->wanted};
    r->next.header.number = (int)first.number;
    r->searched = r->strangers = r->cut = 0;
    r->silent_samples = 0;
    ZERO(r->silence, MAX_CHANNELS);
    return frame_list_open(list, list->period, list->step, list->slack, error) &&
           step_back(r, error);
}

bool recording_scan(recording *r, imlab_error *error) {
    if (!(r->is_locked ? track(r, error) : look(r, error)))
        return false;
    if (cancelled(r->cancel))
        return FAIL_CANCELLED(error);
    const bool has_ended = !r->is_locked && (double)r->searched >= r->baseband.length;
    if (!r->is_surveyed && r->list.found && (has_ended || r->list.found >= SURVEYED_FRAMES))
        return end_survey(r, error);
    r->is_done =
        has_ended || (!r->list.found && r->strangers >= (r->plan.is_trial ? 1 : MOST_STRANGERS));
    if (r->is_done && r->list.found) {
        r->offsets.step = frame_list_step(&r->list);
        update_dc(r);
    }
    return true;
}
