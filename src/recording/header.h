/* What a preamble says of the frame behind it. This is a released format, which docs/formats.md
 * describes. */
#ifndef RECORDING_HEADER_H
#define RECORDING_HEADER_H

#include "chain/frame.h"

enum { PREAMBLE_VERSION = 1, MAX_LOOP_FRAMES = 1 << 20, HEADER_CODE_BITS = 212 };

typedef struct {
    int version;
    int number, count; /* the frame, from 1, among those of a loop */
    int seed_check, link_check;
} frame_header;

/* A seed below 65536 is its own check. */
int header_seed_check(uint64_t seed);

/* It is alike for links that put the same on their subcarriers, whatever their receivers are. */
bool header_link_check(const imlab_link *link, cancel_flag cancel, int *check, imlab_error *error);

static inline frame_header header_later(frame_header h, int64_t frames) {
    h.number = (int)(((h.number - 1 + frames) % h.count + h.count) % h.count) + 1;
    return h;
}

typedef struct {
    code_design design;
    void *work;
} header_code;

bool header_code_prepare(header_code *code, arena *memory, imlab_error *error);

void header_encode(const header_code *code, frame_header h, uint8_t bits[HEADER_CODE_BITS]);

/* Returns whether its checksum holds. */
bool header_decode(const header_code *code, const double llr[HEADER_CODE_BITS], frame_header *h);

#endif
