#include "kernels/detect/detection.h"

#include "kernels/registry.h"

/* Below this N0F the detectors' decisions no longer change, and LLRs would near overflow. */
static const double least_n0 = 1e-18;

bool detection_open(detection_lanes *r, const link_receiver *receiver, engine_output output,
                    cancel_flag cancel, arena *memory, imlab_error *error) {
    const link_modem *modem = receiver->modem;
    int cells = receiver_y_size(receiver);
    *r = (detection_lanes){
        .setup = {receiver, alphabet_prepare(&modem->constellation, memory),
                  output != OUTPUT_BITS || modem->code, cancel},
        .y = TAKE(memory, vc, cells + 1),
        .h = TAKE(memory, vc, cells * receiver->tx),
        .exact_y = TAKE(memory, cplx, cells),
        .exact_h = TAKE(memory, cplx, cells * receiver->tx),
    };
    r->batch = (batch){.y = r->y,
                       .h = r->h,
                       .bits = TAKE(memory, vu, block_words(modem)),
                       .bit_llr = TAKE(memory, vf, modem->block_bits)};
    if (output != OUTPUT_RATE || !rate_needs_whole_llrs(receiver))
        r->kernel = detector_kernel_for(receiver, r->setup.soft);
    if (r->kernel)
        r->kernels_own = r->kernel->open(&r->setup, memory);
    r->informed = receiver->iterations > 1 ? informed_kernel_for(receiver) : NULL;
    if (r->informed)
        r->informeds_own = r->informed->open(&r->setup, memory);
    if (arena_check(memory, error))
        r->exact = detector_open(receiver, cancel, error);
    return r->exact != NULL;
}

void detection_close(detection_lanes *r) {
    detector_close(r->exact);
}

void detection_load(detection_lanes *r, const cplx *y, const cplx *h, int count) {
    int cells = receiver_y_size(r->setup.receiver), entries = cells * r->setup.receiver->tx;
    for (int lane = 0; lane < LANES; lane++) {
        int g = MIN(lane, count - 1);
        for (int i = 0; i < cells; i++)
            lane_set(&r->y[i], lane, y[g * cells + i]);
        for (int i = 0; i < entries; i++)
            lane_set(&r->h[i], lane, h[g * entries + i]);
    }
}

void detection_unload(const detection_lanes *r, cplx *y, cplx *h, int count) {
    int cells = receiver_y_size(r->setup.receiver), entries = cells * r->setup.receiver->tx;
    for (int lane = 0; lane < count; lane++) {
        for (int i = 0; i < cells; i++)
            y[lane * cells + i] = lane_get(&r->y[i], lane);
        for (int i = 0; i < entries; i++)
            h[lane * entries + i] = lane_get(&r->h[i], lane);
    }
}

static void put_decision(detection_lanes *r, int lane, const uint8_t *bits, const double *llr) {
    const link_receiver *receiver = r->setup.receiver;
    for (int word = 0; word < block_words(receiver->modem); word++)
        r->batch.bits[word][lane] = 0;
    for (int bit = 0; bit < receiver->modem->block_bits; bit++) {
        r->batch.bits[bit / 32][lane] |= (uint32_t)bits[bit] << (31 - bit % 32);
        if (llr)
            r->batch.bit_llr[bit][lane] = rate_limit_llr(receiver, llr[bit]);
    }
}

static void take_decisions(detection_lanes *r, const fast_frame *frame, int first, int count) {
    for (int lane = 0; lane < count; lane++) {
        int at = (first + lane) * r->setup.receiver->modem->block_bits;
        put_decision(r, lane, frame->decided + at, frame->bit_llr ? frame->bit_llr + at : NULL);
    }
}

static void run_kernel(detection_lanes *r, originals unrounded, double n0) {
    r->batch.unrounded = unrounded;
    ZERO(r->batch.bits, block_words(r->setup.receiver->modem));
    r->batch.n0 = (float)fmax(n0, least_n0);
    const detector_kernel *kernel = r->batch.prior ? r->informed : r->kernel;
    r->batch.imprecise = kernel ? (vi){0} : ~(vi){0};
    if (kernel)
        kernel->detect(r->batch.prior ? r->informeds_own : r->kernels_own, &r->batch);
}

/* Detects one lane, which is subblock g, again in double precision. */
static bool redo_lane(detection_lanes *r, const fast_frame *frame, int g, int lane,
                      imlab_error *error) {
    const link_receiver *receiver = r->setup.receiver;
    int cells = receiver_y_size(receiver), entries = cells * receiver->tx;
    uint8_t bits[MAX_BLOCK_BITS];
    double llr[MAX_BLOCK_BITS], prior[MAX_BLOCK_BITS];
    imlab_decision out = {.bits = bits, .bit_llr = r->setup.soft ? llr : NULL};
    for (int i = 0; i < cells; i++)
        r->exact_y[i] = frame->y ? frame->y[g * cells + i] : lane_get(&r->y[i], lane);
    for (int i = 0; i < entries; i++)
        r->exact_h[i] = frame->h ? frame->h[g * entries + i] : lane_get(&r->h[i], lane);
    for (int bit = 0; r->batch.prior && bit < receiver->modem->block_bits; bit++)
        prior[bit] = r->batch.prior[bit][lane];
    restore_subnormals(r->callers_mode); /* a detector must compute as in the reference engine */
    bool ok = detector_run_informed(r->exact, r->exact_y, r->exact_h, frame->detector_n0,
                                    r->batch.prior ? prior : NULL, &out, error);
    flush_subnormals();
    if (!ok) {
        detector_blame(receiver, frame->id.index, g, error);
        return false;
    }
    put_decision(r, lane, bits, out.bit_llr);
    return true;
}

static originals originals_in(const link_receiver *receiver, const fast_frame *frame, int first,
                              int count) {
    const int skipped = first * receiver_y_size(receiver);
    return frame->y ? (originals){frame->y + skipped, frame->h + skipped * receiver->tx, count}
                    : (originals){0};
}

bool detection_run(detection_lanes *r, const fast_frame *frame, int first, int count,
                   imlab_error *error) {
    if (frame->decided) {
        take_decisions(r, frame, first, count);
        return true;
    }
    run_kernel(r, originals_in(r->setup.receiver, frame, first, count), frame->detector_n0);
    for (int lane = 0; any(r->batch.imprecise) && lane < count; lane++)
        if (r->batch.imprecise[lane] && !redo_lane(r, frame, first + lane, lane, error))
            return false;
    return true;
}

void detection_run_lanes(detection_lanes *r, const cplx *y, const cplx *h, int count, double n0,
                         lane_decisions out) {
    int width = r->setup.receiver->modem->block_bits;
    detection_load(r, y, h, count);
    run_kernel(r, (originals){y, h, count}, n0);
    for (int lane = 0; lane < count; lane++)
        out.imprecise[lane] = r->batch.imprecise[lane];
    fields_unload(r->batch.bits, width, count, out.bits);
    for (int bit = 0; out.bit_llr && bit < width; bit++)
        for (int lane = 0; lane < count; lane++)
            out.bit_llr[lane * width + bit] = r->batch.bit_llr[bit][lane];
}

/* Whether a caller's own numbers are of the sizes that sweeps meet, which floats can square. */
static bool fits_single_precision(const link_receiver *receiver, const cplx *y, const cplx *h,
                                  double n0) {
    bool fits = n0 >= 1e-12 && n0 <= 1e4;
    for (int i = 0; i < receiver_y_size(receiver); i++)
        fits &= energy(y[i]) < 1e8;
    for (int column = 0; column < receiver->n * receiver->tx; column++) {
        double total = 0;
        for (int r = 0; r < receiver->h_rows; r++)
            total += energy(h[(column / receiver->tx * receiver->h_rows + r) * receiver->tx +
                              column % receiver->tx]);
        fits &= total > 1e-3 * n0 && total < 1e8;
    }
    return fits;
}

bool detection_run_one(detection_lanes *r, const cplx *y, const cplx *h, double n0,
                       imlab_decision *out, imlab_error *error) {
    const link_receiver *receiver = r->setup.receiver;
    if (!fits_single_precision(receiver, y, h, n0))
        return detector_run(r->exact, y, h, n0, out, error);
    bool imprecise = false;
    r->batch.is_shown = true;
    detection_run_lanes(r, y, h, 1, n0, (lane_decisions){out->bits, out->bit_llr, &imprecise});
    for (int bit = 0; out->bit_llr && bit < receiver->modem->block_bits; bit++)
        imprecise |= !(fabs(out->bit_llr[bit]) < TRUSTED_LLR);
    if (imprecise || cancelled(r->setup.cancel))
        return detector_run(r->exact, y, h, n0, out, error);
    if (r->kernel->expose)
        r->kernel->expose(r->kernels_own, out);
    return true;
}
