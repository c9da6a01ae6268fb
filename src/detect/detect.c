/* Running a link's detector, whichever it is. */
#include "detect/parts/parts.h"

#include <inttypes.h>

/* Stands in for n0 = 0. It is below the noise of any link at the highest SNR. */
static const double least_n0 = 1e-36;

detector *detector_open(const link_receiver *receiver, cancel_flag cancel, imlab_error *error) {
    const link_modem *modem = receiver->modem;
    arena memory = {0};
    int cells = receiver->tx * receiver->n;
    detector *d = TAKE(&memory, detector, 1);
    detector made = {
        .receiver = receiver,
        .cancel = cancel,
        .likelihood = TAKE(&memory, double, receiver->n * modem->constellation.size),
        .estimate = TAKE(&memory, cplx, cells),
        .gain = TAKE(&memory, double, cells),
        .variance = TAKE(&memory, double, cells),
        .llr = TAKE(&memory, double, cells),
        .filters = TAKE(&memory, cplx, cells * receiver->h_rows),
        .no_prior = receiver->iterations > 1 ? TAKE(&memory, double, modem->block_bits) : NULL,
        .schemes = modem->scheme->prepare ? modem->scheme->prepare(modem, &memory) : NULL,
        .own = receiver->detector->prepare ? receiver->detector->prepare(receiver, &memory) : NULL,
    };
    if (modem->by_value.section)
        made.words = scheme_is(modem, SCHEME_TRELLIS) ? made.schemes
                                                      : paths_open(&modem->by_value, 1, &memory);
    if (!arena_check(&memory, error)) {
        arena_free(&memory);
        return NULL;
    }
    *d = made;
    d->memory = memory;
    return d;
}

void detector_close(detector *d) {
    if (d)
        arena_free(&d->memory);
}

const link_receiver *detector_receiver(const detector *d) {
    return d->receiver;
}

static uint64_t pattern_of(const imlab_link *link, uint64_t index) {
    return mapping_pattern(&link->modem.mapping, index % link->modem.mapping.count);
}

static uint64_t best_index_of(const imlab_link *link, const double *score) {
    double padded[MAX_N] = {0}; /* a table of antennas is longer than the scores */
    COPY(padded, score, link->modem.n);
    return mapping_best(&link->modem.mapping, padded);
}

void detector_demap(const detector *d, const cplx *x, uint8_t *bits) {
    d->receiver->modem->scheme->demap(d->receiver->modem, d->schemes, x, bits);
}

static void map_for(const imlab_link *link, const uint8_t *bits, cplx *x) {
    link->modem.scheme->map(&link->modem, bits, x);
}

static void demap_for(const imlab_subblock *in, const cplx *x, uint8_t *bits) {
    detector_demap(in->host, x, bits);
}

bool priors_say_anything(const double *prior, int count) {
    for (int i = 0; prior && i < count; i++)
        if (prior[i] != 0)
            return true;
    return false;
}

bool detector_run(detector *d, const cplx *y, const cplx *h, double n0, imlab_decision *decision,
                  imlab_error *error) {
    return detector_run_informed(d, y, h, n0, NULL, decision, error);
}

bool detector_run_informed(detector *d, const cplx *y, const cplx *h, double n0,
                           const double *prior, imlab_decision *decision, imlab_error *error) {
    const link_receiver *receiver = d->receiver;
    const link_modem *modem = receiver->modem;
    imlab_subblock in = {
        .tx = receiver->tx,
        .rx = receiver->h_rows,
        .n = receiver->n,
        .k = modem->k,
        .p1 = modem->p1,
        .p2 = modem->p2,
        .m = modem->constellation.size,
        .points = modem->constellation.points,
        .y = y,
        .h = h,
        .n0 = fmax(n0, least_n0),
        .link = receiver->handle,
        .pattern = pattern_of,
        .best_index = best_index_of,
        .streams = modem->streams,
        .map = map_for,
        .demap = demap_for,
        .host = d,
        .prior = prior ? prior : d->no_prior,
    };
    if (cancelled(d->cancel))
        return FAIL_CANCELLED(error);
    if (priors_say_anything(prior, modem->block_bits))
        return receiver->detector->detect_informed(d, &in, decision, error);
    return receiver->detector->detect(d, &in, decision, error);
}

typedef struct {
    const subblock_batch *batch;
    int subblock;
} place_in_batch;

static void expose_in_batch(void *observer, const imlab_value *value) {
    const place_in_batch *at = observer;
    at->batch->expose(at->batch->observer, at->subblock, value);
}

bool detector_run_batch(detector *d, subblock_batch *b, imlab_error *error) {
    const link_receiver *receiver = d->receiver;
    b->n0 = fmax(b->n0, least_n0);
    b->failed = NO_SUBBLOCK;
    if (receiver->user.detect_batch)
        return users_detect_batch(d, b, error);
    for (int g = 0; g < b->count; g++) {
        int first = g * receiver_y_size(receiver), first_bit = g * receiver->modem->block_bits;
        imlab_decision out = {b->bits + first_bit, b->bit_llr ? b->bit_llr + first_bit : NULL,
                              b->expose ? expose_in_batch : NULL, &(place_in_batch){b, g}};
        if (!detector_run_informed(d, b->y + first, b->h + first * receiver->tx, b->n0,
                                   b->prior ? b->prior + first_bit : NULL, &out, error)) {
            b->failed = g;
            return false;
        }
    }
    return true;
}

void decide_antenna(detector *d, int t, imlab_decision *out, cplx *x) {
    const link_receiver *receiver = d->receiver;
    const link_modem *modem = receiver->modem;
    antenna_decision decision = {
        .likelihood = d->likelihood,
        .rule = receiver->detector->score,
        .bits = out->bits + t * modem->p,
        .score = d->llr + t * receiver->n,
        .bit_llr = out->bit_llr ? out->bit_llr + t * modem->p : NULL,
        .x = x,
    };
    modem->scheme->decide(modem, d->schemes, &decision);
}

void detector_blame(const link_receiver *receiver, uint64_t frame, int subblock,
                    imlab_error *error) {
    imlab_error cause = *error;
    cause.message[sizeof cause.message - 1] = '\0';
    if (!receiver_has_own_detector(receiver))
        return;
    error_write(error, "detector \"%s\" failed in frame %" PRIu64, receiver->user.name, frame);
    if (subblock != NO_SUBBLOCK)
        error_append(error, ", subblock %d", subblock + 1);
    error_append(error, ": %s", cause.message);
}

static void expose(const imlab_decision *out, imlab_value value) {
    while (value.dims[value.rank])
        value.rank++;
    if (out->expose)
        out->expose(out->observer, &value);
}

void expose_reals(const imlab_decision *out, const char *name, const double *values, int a, int b,
                  int c) {
    expose(out, (imlab_value){.name = name, .reals = values, .dims = {a, b, c}});
}

void expose_complexes(const imlab_decision *out, const char *name, const cplx *values, int a, int b,
                      int c) {
    expose(out, (imlab_value){.name = name, .complexes = values, .dims = {a, b, c}});
}
