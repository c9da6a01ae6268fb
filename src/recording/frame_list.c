#include "recording/frame_list.h"

#include <errno.h>
#include <unistd.h>

enum { NEIGHBOURS = 16 };

/* A value departs from another if it lies so many standard deviations off. */
static const double deviations = 4;

/* How far the clock may be off, before it is measured and after. */
static const double unknown_clock = 5e-3, known_clock = 1e-4;

static bool refuse(imlab_error *error) {
    return FAIL(error, "cannot keep the list of its frames in a temporary file: %s",
                strerror(errno));
}

bool frame_list_open(frame_list *list, double period, double step, double slack,
                     imlab_error *error) {
    frame_list_close(list);
    *list = (frame_list){tmpfile(), period, step, slack};
    return list->file || refuse(error);
}

void frame_list_close(frame_list *list) {
    if (list->file)
        fclose(list->file);
    list->file = NULL;
}

/* Welford's update. y is how much later the frame has come than by a true clock. */
static void extend_run(clock_fit *fit, double more_x, double more_y) {
    const double dx = (fit->x += more_x) - fit->mean_x, dy = (fit->y += more_y) - fit->mean_y;
    fit->count++;
    fit->freedom++;
    fit->mean_x += dx / fit->count;
    fit->mean_y += dy / fit->count;
    fit->xx += dx * (fit->x - fit->mean_x);
    fit->xy += dx * (fit->y - fit->mean_y);
    fit->yy += dy * (fit->y - fit->mean_y);
}

/* A slope that rested on one interval may have been a jump itself. */
static void begin_run(clock_fit *fit) {
    *fit = fit->freedom > 1 ? (clock_fit){fit->xx, fit->xy, fit->yy, fit->freedom, 1}
                            : (clock_fit){.count = 1};
}

/* Fading moves the middle of the delays, and a slope that this could explain is not taken. */
double frame_list_step(const frame_list *list) {
    const clock_fit *fit = &list->clock;
    const double slope = fit->xx > 0 ? fit->xy / fit->xx : 0;
    const double variance =
        fit->freedom > 1 ? (fit->yy - slope * fit->xy) / (fit->freedom - 1) / fit->xx : 0;
    return list->step + (slope * slope > 4 * variance ? slope / list->period : 0);
}

/* Returns by how many frames it follows the last, or 0 after a jump. */
static double follow(frame_list *list, const found_frame *frame, int loop) {
    const double gap = frame->time - list->last.time, apart = list->period * frame_list_step(list);
    const double frames = round(gap / apart);
    const double doubt = list->clock.freedom > 0 ? known_clock : unknown_clock;
    const int64_t skipped = (frame->number - list->last.number - 1 + loop) % loop;
    if (frames < 1 || (int64_t)(frames - 1) % loop != skipped ||
        fabs(gap - frames * apart) > list->step * list->slack + doubt * gap) {
        list->missed += skipped;
        list->jumps++;
        return 0;
    }
    list->missed += (int64_t)frames - 1;
    extend_run(&list->clock, frames, gap - frames * list->period * list->step);
    return frames;
}

bool frame_list_add(frame_list *list, found_frame frame, int loop, imlab_error *error) {
    const double frames = list->found ? follow(list, &frame, loop) : 0;
    if (frames == 0)
        begin_run(&list->clock);
    if (frames != 1)
        frame.turn = frame.interval = 0;
    list->last = frame;
    list->found++;
    list->signal += frame.signal;
    list->noise += frame.noise;
    list->log_noise += log(frame.noise);
    list->cfo += frame.cfo.value;
    return fwrite(&frame, sizeof frame, 1, list->file) == 1 || refuse(error);
}

static bool is_near(double value, estimate other) {
    return pow(value - other.value, 2) <= deviations * deviations * other.variance;
}

/* The offset that makes a frame's turn, and is nearest to a rough one. */
static double cfo_by_turn(const found_frame *frame, double rough) {
    return (frame->turn + round(rough * frame->interval - frame->turn)) / frame->interval;
}

/* One preamble gives the offset too roughly for a long frame behind training. The turn of H from
 * it to the next is far finer, but only on a channel that stands still. That shows in most turns
 * agreeing with the rough offsets. The mean of those is the next best. */
static double best_cfo(const found_frame *around, int count, int own) {
    double sum = 0, weights = 0;
    int agreeing = 0;
    for (const found_frame *f = around; f < around + count; f++) {
        agreeing += f->interval > 0 && is_near(cfo_by_turn(f, f->cfo.value), f->cfo);
        if (is_near(f->cfo.value, (estimate){around[own].cfo.value,
                                             around[own].cfo.variance + f->cfo.variance})) {
            sum += f->cfo.value / f->cfo.variance;
            weights += 1 / f->cfo.variance;
        }
    }
    const double mean = sum / weights;
    const found_frame *spanning = &around[own + (own + 1 < count && around[own + 1].interval > 0)];
    if (spanning->interval == 0 || 4 * agreeing < 3 * (count - 1))
        return mean;
    const double fine = cfo_by_turn(spanning, mean);
    return is_near(fine, around[own].cfo) ? fine : mean;
}

bool frame_list_get(const frame_list *list, int64_t i, int noise_values, found_frame *frame,
                    imlab_error *error) {
    found_frame around[2 * NEIGHBOURS + 1];
    const int64_t first = MAX(0, i - NEIGHBOURS),
                  count = MIN(list->found, i + NEIGHBOURS + 1) - first;
    const size_t size = (size_t)count * sizeof *around;
    if (fflush(list->file) != 0 ||
        pread(fileno(list->file), around, size, first * (off_t)sizeof *around) != (ssize_t)size)
        return refuse(error);
    *frame = around[i - first];
    frame->cfo.value = best_cfo(around, (int)count, (int)(i - first));
    const double usual = list->log_noise / (double)list->found;
    if (is_near(log(frame->noise), (estimate){usual, 1.0 / noise_values}))
        frame->noise = exp(usual);
    return true;
}
