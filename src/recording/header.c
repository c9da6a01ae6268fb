#include "recording/header.h"

#include "chain/stage.h"
#include "code/convolutional.h"
#include <zlib.h>

extern const code_kind conv_1_2_code;

enum { VERSION_BITS = 4, COUNT_BITS = 20, CHECK_BITS = 16, CHECKSUM_BITS = 24 };
enum { FIELD_BITS = VERSION_BITS + 2 * COUNT_BITS + 2 * CHECK_BITS };
enum { HEADER_BITS = FIELD_BITS + CHECKSUM_BITS, CHECK_MASK = (1 << CHECK_BITS) - 1 };
_Static_assert(HEADER_CODE_BITS == 2 * (HEADER_BITS + CODE_MEMORY), "the code has the rate 1/2");

int header_seed_check(uint64_t seed) {
    return (int)((seed ^ seed >> 16 ^ seed >> 32 ^ seed >> 48) & CHECK_MASK);
}

/* A weighted sum of one frame's cells. A hash of their bytes would change with the last digit,
 * which processors round differently. */
static double weigh_cells(const frame *f) {
    const frame_signal *cells = frame_input(f, &subcarriers_signal);
    double sum = 0;
    for (int i = 0, count = (int)shape_size(cells->shape); i < count; i++) {
        const random_block weights = random_words(f->id, DRAW_LINK_CHECK, i, 0);
        sum += (random_uniform(weights.word[0]) - 0.5) * creal(cells->values[i]) +
               (random_uniform(weights.word[1]) - 0.5) * cimag(cells->values[i]);
    }
    return sum;
}

bool header_link_check(const imlab_link *link, cancel_flag cancel, int *check, imlab_error *error) {
    frame *f = frame_open(link, KEEP_DECISIONS, cancel, error);
    if (f)
        frame_start(f, (frame_id){0, 1}, 1);
    const bool ok = f && frame_run_to(f, frame_find(f, &samples_signal)->stage, error);
    *check = ok ? (int)((llrint(1024 * weigh_cells(f)) + link->grid.cp) & CHECK_MASK) : 0;
    frame_close(f);
    return ok;
}

bool header_code_prepare(header_code *code, arena *memory, imlab_error *error) {
    link_modem modem = {.code = &conv_1_2_code, .channel_bits = HEADER_CODE_BITS, .memory = memory};
    if (!conv_1_2_code.design(&modem, error))
        return false;
    *code = (header_code){modem.coding, arena_take(memory, modem.coding.work_bytes, 1)};
    return arena_check(memory, error);
}

static void put_field(uint8_t **at, int value, int width) {
    while (width--)
        *(*at)++ = (value >> width) & 1;
}

static int take_field(const uint8_t **at, int width) {
    int value = 0;
    while (width--)
        value = value << 1 | *(*at)++;
    return value;
}

static int checksum(const uint8_t *bits) {
    return (int)(crc32(0, bits, FIELD_BITS) & ((1U << CHECKSUM_BITS) - 1));
}

void header_encode(const header_code *code, frame_header h, uint8_t bits[HEADER_CODE_BITS]) {
    uint8_t message[HEADER_BITS], *at = message;
    put_field(&at, h.version, VERSION_BITS);
    put_field(&at, h.number - 1, COUNT_BITS);
    put_field(&at, h.count - 1, COUNT_BITS);
    put_field(&at, h.seed_check, CHECK_BITS);
    put_field(&at, h.link_check, CHECK_BITS);
    put_field(&at, checksum(message), CHECKSUM_BITS);
    conv_1_2_code.encode(&code->design, message, bits);
}

bool header_decode(const header_code *code, const double llr[HEADER_CODE_BITS], frame_header *h) {
    uint8_t message[HEADER_BITS];
    const uint8_t *at = message;
    conv_1_2_code.decode(&code->design, llr, code->work, message, NULL);
    h->version = take_field(&at, VERSION_BITS);
    h->number = take_field(&at, COUNT_BITS) + 1;
    h->count = take_field(&at, COUNT_BITS) + 1;
    h->seed_check = take_field(&at, CHECK_BITS);
    h->link_check = take_field(&at, CHECK_BITS);
    return take_field(&at, CHECKSUM_BITS) == checksum(message) && h->number <= h->count;
}
