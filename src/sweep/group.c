#include "sweep/group.h"

#include <inttypes.h>

/* Of y and H together, unless one frame has more. */
enum { MOST_VALUES = 1 << 19 };

static int frame_y_size(const imlab_link *link) {
    return link->grid.subblocks * receiver_y_size(&link->receiver);
}

frame_group *group_open(const imlab_link *link, int64_t frames, bool soft, cancel_flag cancel,
                        imlab_error *error) {
    arena memory = {0};
    double fitting = MOST_VALUES / ((double)frame_y_size(link) * (link->tx + 1));
    size_t capacity = (size_t)fmax(1, fmin((double)frames, fitting));
    size_t values = capacity * (size_t)frame_y_size(link);
    size_t bits = capacity * (size_t)link->modem.channel_bits;
    frame_group *group = TAKE(&memory, frame_group, 1);
    frame_group made = {
        .link = link,
        .capacity = (int)capacity,
        .y = TAKE(&memory, cplx, values),
        .h = TAKE(&memory, cplx, values * (size_t)link->tx),
        .decided = TAKE(&memory, uint8_t, bits),
        .bit_llr = soft ? TAKE(&memory, double, bits) : NULL,
        .mse = TAKE(&memory, double, capacity),
    };
    made.detector =
        arena_check(&memory, error) ? detector_open(&link->receiver, cancel, error) : NULL;
    if (!made.detector) {
        arena_free(&memory);
        return NULL;
    }
    made.memory = memory;
    *group = made;
    return group;
}

void group_close(frame_group *group) {
    if (!group)
        return;
    detector_close(group->detector);
    arena_free(&group->memory);
}

frame_inputs group_inputs(const frame_group *group, int i) {
    int skipped = i * frame_y_size(group->link);
    return (frame_inputs){group->y + skipped, group->h + skipped * group->link->tx, NULL};
}

void group_answer(const frame_group *group, int i, fast_frame *frame) {
    int skipped = i * group->link->modem.channel_bits;
    frame->mse = group->mse[i];
    frame->decided = group->decided + skipped;
    frame->bit_llr = group->bit_llr ? group->bit_llr + skipped : NULL;
}

static subblock_batch batch_of(const frame_group *group, int first, int count, double n0) {
    frame_inputs in = group_inputs(group, first);
    return (subblock_batch){
        count * group->link->grid.subblocks, in.y, in.h, n0, group->decided, group->bit_llr};
}

/* After a failure of them all, the frames are tried one by one, to name the one at fault. */
static void blame(frame_group *group, int count, uint64_t first_index, double n0,
                  imlab_error *error) {
    imlab_error together = *error;
    for (int i = 0; i < count; i++) {
        subblock_batch alone = batch_of(group, i, 1, n0);
        if (!detector_run_batch(group->detector, &alone, error)) {
            detector_blame(&group->link->receiver, first_index + (uint64_t)i, alone.failed, error);
            return;
        }
    }
    error_write(error,
                "detector \"%s\" failed in frames %" PRIu64 " to %" PRIu64
                ", though in none of them alone: %s",
                group->link->receiver.user.name, first_index, first_index + (uint64_t)count - 1,
                together.message);
}

bool group_detect(frame_group *group, int count, uint64_t first_index, double n0,
                  imlab_error *error) {
    subblock_batch all = batch_of(group, 0, count, n0);
    if (detector_run_batch(group->detector, &all, error))
        return true;
    if (count > 1)
        blame(group, count, first_index, n0, error);
    else
        detector_blame(&group->link->receiver, first_index, all.failed, error);
    return false;
}
