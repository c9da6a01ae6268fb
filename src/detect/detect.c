/* The registry of detectors, and the checks around a user's own. */
#include "detect/parts/parts.h"

#include <inttypes.h>

static const detector_kind *const kinds[DETECTOR_COUNT] = {
    [DETECTOR_MMSE_LLR] = &linear_detector,
    [DETECTOR_MMSE] = &linear_detector,
    [DETECTOR_ZF] = &linear_detector,
    [DETECTOR_OSIC] = &osic_detector,
    [DETECTOR_ML] = &ml_detector,
    [DETECTOR_NEAR_ML] = &near_ml_detector,
    [DETECTOR_ML_BRUTE] = &brute_force_detector,
};

/* Stands in for n0 = 0. It is below the noise of any link at the highest SNR. */
static const double least_n0 = 1e-36;

/* The LLR of a bit that a detector gave without one: odds of 55 to 1. */
static const double hard_llr = 4;

detector *detector_open(const imlab_link *link, cancel_flag cancel, imlab_error *error) {
    arena memory = {0};
    int cells = link->tx * link->n;
    detector *d = TAKE(&memory, detector, 1);
    detector made = {
        .link = link,
        .cancel = cancel,
        .likelihood = TAKE(&memory, double, link->n * link->constellation.size),
        .estimate = TAKE(&memory, cplx, cells),
        .gain = TAKE(&memory, double, cells),
        .variance = TAKE(&memory, double, cells),
        .llr = TAKE(&memory, double, cells),
        .filters = TAKE(&memory, cplx, cells * link->h_rows),
        .combinations = combinations_prepare(&link->mapping, &memory),
    };
    if (link->detector != CUSTOM && kinds[link->detector]->prepare)
        made.own = kinds[link->detector]->prepare(link, &memory);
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

static bool run_user_detector(const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    const user_detector *user = &in->link->user;
    int p = in->link->p, count = in->tx * p;
    memset(out->bits, UINT8_MAX, (size_t)count);
    for (int i = 0; out->bit_llr && i < count; i++)
        out->bit_llr[i] = NAN;
    error_write(error, "the detector gave up without a reason");
    if (!user->detect(user->context, in, out, error))
        return false;
    for (int i = 0; i < count; i++) {
        if (out->bits[i] > 1)
            return FAIL(error, "bit %d of antenna %d was not set to 0 or 1", i % p + 1, i / p + 1);
        if (out->bit_llr && isnan(out->bit_llr[i]))
            out->bit_llr[i] = out->bits[i] ? -hard_llr : hard_llr;
    }
    return true;
}

static uint64_t pattern_of(const imlab_link *link, uint64_t index) {
    return mapping_pattern(&link->mapping, index % link->mapping.count);
}

static uint64_t best_index_of(const imlab_link *link, const double *score) {
    return mapping_best(&link->mapping, score);
}

bool detector_run(detector *d, const cplx *y, const cplx *h, double n0, imlab_decision *decision,
                  imlab_error *error) {
    const imlab_link *link = d->link;
    imlab_subblock in = {
        .tx = link->tx,
        .rx = link->h_rows,
        .n = link->n,
        .k = link->k,
        .p1 = link->p1,
        .p2 = link->p2,
        .m = link->constellation.size,
        .points = link->constellation.points,
        .y = y,
        .h = h,
        .n0 = fmax(n0, least_n0),
        .link = link,
        .pattern = pattern_of,
        .best_index = best_index_of,
    };
    if (cancelled(d->cancel))
        return FAIL_CANCELLED(error);
    if (link->detector == CUSTOM)
        return run_user_detector(&in, decision, error);
    return kinds[link->detector]->detect(d, &in, decision, error);
}

void detector_blame(const imlab_link *link, uint64_t frame, int subblock, imlab_error *error) {
    imlab_error cause = *error;
    cause.message[sizeof cause.message - 1] = '\0';
    if (link->detector == CUSTOM)
        error_write(error, "detector \"%s\" failed in frame %" PRIu64 ", subblock %d: %s",
                    link->user.name, frame, subblock + 1, cause.message);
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
