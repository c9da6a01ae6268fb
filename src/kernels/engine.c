/* The fast engine's loop: bits, mapping, channel, detection and counting, a batch at a time. */
#include "kernels/air.h"
#include "kernels/ml.h"
#include "kernels/mmse.h"
#include "kernels/viterbi.h"

/* Below this N0F the detectors' decisions no longer change, and LLRs would near overflow. */
static const double least_n0 = 1e-18;

static bool is_search(const imlab_link *link) {
    return link->detector->search_size != NULL;
}

static void prepare_batch(fast_engine *e) {
    const imlab_link *link = e->link;
    arena *memory = &e->memory;
    int cells = link->n * link->h_rows, width = link->block_bits;
    e->batches = (link->groups + LANES - 1) / LANES;
    e->words = (width + 31) / 32;
    e->index_mask = TAKE(memory, uint32_t, e->words);
    e->sent = TAKE(memory, vu, e->words + 3);
    e->decided = TAKE(memory, vu, e->words);
    e->bit_llr = TAKE(memory, vf, width);
    e->x = TAKE(memory, vc, link->n * link->tx);
    e->h = TAKE(memory, vc, cells * link->tx);
    e->y = TAKE(memory, vc, cells + 1);
    e->normals = TAKE(memory, vc, link->rx * link->tx + 1);
    e->exact_y = TAKE(memory, cplx, cells);
    e->exact_h = TAKE(memory, cplx, cells * link->tx);
    e->evidence = (evidence){
        .score = TAKE(memory, vf, link->n),
        .label = TAKE(memory, vu, link->n),
        .lambda = TAKE(memory, vf, link->n),
        .odds = TAKE(memory, vf, 2 * link->n * link->constellation.bits),
        .share = TAKE(memory, vf, MAX(link->k * link->n, link->constellation.size)),
    };
    for (int bit = 0; !memory->failed && bit < width; bit++)
        if (bit % link->p < link->p1)
            e->index_mask[bit / 32] |= 0x80000000U >> (bit % 32);
}

static void close_engine(fast_engine *e) {
    if (!e)
        return;
    detector_close(e->exact);
    arena_free(&e->memory);
}

static fast_engine *open_engine(const imlab_link *link, engine_output output, cancel_flag cancel,
                                imlab_error *error) {
    arena memory = {0};
    fast_engine *e = TAKE(&memory, fast_engine, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *e = (fast_engine){.link = link,
                       .soft = output != OUTPUT_BITS || link->code,
                       .cancel = cancel,
                       .memory = memory};
    e->vectorised = kernels_have_detector(link, e->soft) &&
                    !(output == OUTPUT_RATE && rate_needs_whole_llrs(link));
    prepare_alphabet(e);
    prepare_batch(e);
    if (kernels_draw_channel(link))
        prepare_channel(e);
    if (e->vectorised)
        (is_search(link) ? prepare_search : prepare_filter)(e);
    if (link->code)
        prepare_code(e);
    if (arena_check(&e->memory, error))
        e->exact = detector_open(link, cancel, error);
    if (e->exact)
        return e;
    close_engine(e);
    return NULL;
}

/* e->decided, e->bit_llr and e->imprecise from e->y and e->h. */
static void detect_batch(fast_engine *e) {
    ZERO(e->decided, e->words);
    e->imprecise = e->vectorised ? (vi){0} : ~(vi){0};
    if (!e->vectorised)
        return;
    switch (kernel_of(e->link)) {
    case OSIC_KERNEL: detect_osic(e); break;
    case ML_KERNEL: detect_ml(e); break;
    case NEAR_ML_KERNEL: detect_near_ml(e); break;
    default: detect_linear(e);
    }
}

/* Fills the lanes from `count` subblocks. The spare lanes repeat the last. */
static void load_batch(fast_engine *e, const cplx *y, const cplx *h, int count) {
    int cells = e->link->n * e->link->h_rows, entries = cells * e->link->tx;
    for (int lane = 0; lane < LANES; lane++) {
        int g = MIN(lane, count - 1);
        for (int i = 0; i < cells; i++)
            lane_set(&e->y[i], lane, y[g * cells + i]);
        for (int i = 0; i < entries; i++)
            lane_set(&e->h[i], lane, h[g * entries + i]);
    }
}

/* Detects one lane, which is subblock g, again in double precision. */
static bool redo_lane(fast_engine *e, const fast_frame *frame, int g, int lane,
                      imlab_error *error) {
    const imlab_link *link = e->link;
    int cells = link->n * link->h_rows, entries = cells * link->tx;
    uint8_t bits[MAX_BLOCK_BITS];
    double llr[MAX_BLOCK_BITS];
    imlab_decision out = {.bits = bits, .bit_llr = e->soft ? llr : NULL};
    for (int i = 0; i < cells; i++)
        e->exact_y[i] = frame->y ? frame->y[g * cells + i] : lane_get(&e->y[i], lane);
    for (int i = 0; i < entries; i++)
        e->exact_h[i] = frame->h ? frame->h[g * entries + i] : lane_get(&e->h[i], lane);
    restore_subnormals(e->callers_mode); /* a detector must compute as in the reference engine */
    bool ok = detector_run(e->exact, e->exact_y, e->exact_h, frame->n0, &out, error);
    flush_subnormals();
    if (!ok) {
        detector_blame(link, frame->id.index, g, error);
        return false;
    }
    for (int word = 0; word < e->words; word++)
        e->decided[word][lane] = 0;
    for (int bit = 0; bit < link->block_bits; bit++) {
        e->decided[bit / 32][lane] |= (uint32_t)bits[bit] << (31 - bit % 32);
        if (e->soft)
            e->bit_llr[bit][lane] = rate_limit_llr(link, llr[bit]);
    }
    return true;
}

/* A batch's place in its frame. */
typedef struct {
    int block; /* OFDM symbol, or Alamouti pair of them */
    int batch;
    int first, count; /* its subblocks */
    int coded;        /* its offset in code.sent and code.llr */
} batch_place;

static void source_bits(fast_engine *e, frame_id frame, batch_place at) {
    if (e->link->code) {
        ZERO(e->sent, e->words);
        for (int bit = 0; bit < e->link->block_bits; bit++)
            field_put(e->sent, bit, 1, e->code.sent[at.coded + bit]);
        return;
    }
    for (int word = 0; word < e->words; word += 4)
        COPY(e->sent + word, draw_words(frame, DRAW_BITS, at.first + lane_numbers(), word / 4).word,
             4);
}

static void count_errors(const fast_engine *e, vi in_use, frame_tally *tally) {
    int width = e->link->block_bits;
    for (int word = 0; word < e->words; word++) {
        uint32_t bits = UINT32_MAX << MAX(0, 32 * (word + 1) - width);
        vu wrong = (e->sent[word] ^ e->decided[word]) & (vu)in_use & bits;
        if (!any(wrong != 0))
            continue;
        tally->index_errors += sum_lanes(count_ones(wrong & e->index_mask[word]));
        tally->symbol_errors += sum_lanes(count_ones(wrong & ~e->index_mask[word]));
    }
}

static void count_llrs(const fast_engine *e, int count, llr_histogram *llrs) {
    for (int bit = 0; bit < e->link->block_bits; bit++) {
        vf support = choose(field_get(e->sent, bit, 1) != 0, -e->bit_llr[bit], e->bit_llr[bit]);
        for (int lane = 0; lane < count; lane++)
            histogram_add(llrs, support[lane]);
    }
}

static bool simulate_batch(fast_engine *e, const fast_frame *frame, batch_place at,
                           frame_tally *tally, imlab_error *error) {
    const imlab_link *link = e->link;
    int skipped = at.first * link->n * link->h_rows;
    source_bits(e, frame->id, at);
    if (frame->y) {
        load_batch(e, frame->y + skipped, frame->h + skipped * link->tx, at.count);
    } else {
        map_batch(e);
        cross_channel(e, frame, at.block * link->slots, at.batch);
    }
    detect_batch(e);
    for (int lane = 0; any(e->imprecise) && lane < at.count; lane++)
        if (e->imprecise[lane] && !redo_lane(e, frame, at.first + lane, lane, error))
            return false;
    count_errors(e, lane_numbers() < at.count, tally);
    if (frame->llrs)
        count_llrs(e, at.count, frame->llrs);
    for (int bit = 0; link->code && bit < link->block_bits; bit++)
        e->code.llr[at.coded + bit] = saturate(e->bit_llr[bit]);
    return !cancelled(e->cancel) || FAIL_CANCELLED(error);
}

static bool simulate(fast_engine *e, const fast_frame *frame, frame_tally *tally,
                     imlab_error *error) {
    const imlab_link *link = e->link;
    e->callers_mode = flush_subnormals();
    bool ok = true;
    *tally = (frame_tally){0};
    e->n0 = (float)fmax(frame->n0, least_n0);
    if (link->code)
        encode_frame(e, frame->id);
    if (!frame->y && link->channel != CHANNEL_IID)
        draw_gains(e, frame->id);
    for (int i = 0; ok && i < link->symbols / link->slots * e->batches; i++) {
        int block = i / e->batches, batch = i % e->batches;
        batch_place at = {block, batch, block * link->groups + batch * LANES,
                          MIN(LANES, link->groups - batch * LANES), i * link->block_bits};
        ok = simulate_batch(e, frame, at, tally, error);
    }
    tally->errors = ok && link->code ? decode_frame(e) : tally->index_errors + tally->symbol_errors;
    restore_subnormals(e->callers_mode);
    return ok;
}

/* Whether a caller's own numbers are of the sizes that sweeps meet, which floats can square. */
static bool fits_single_precision(const imlab_link *link, const cplx *y, const cplx *h, double n0) {
    bool fits = n0 >= 1e-12 && n0 <= 1e4;
    for (int i = 0; i < link->n * link->h_rows; i++)
        fits &= energy(y[i]) < 1e8;
    for (int column = 0; column < link->n * link->tx; column++) {
        double total = 0;
        for (int r = 0; r < link->h_rows; r++)
            total +=
                energy(h[(column / link->tx * link->h_rows + r) * link->tx + column % link->tx]);
        fits &= total > 1e-3 * n0 && total < 1e8;
    }
    return fits;
}

/* Exposes lane 0 of the filter's values, as [t][n]. */
static void expose_filter(const fast_engine *e, const imlab_decision *out) {
    const imlab_link *link = e->link;
    cplx estimate[MAX_TX * MAX_N];
    double gain[MAX_TX * MAX_N], variance[MAX_TX * MAX_N], llr[MAX_TX * MAX_N];
    for (int i = 0; i < link->tx * link->n; i++) {
        int cell = i % link->n * link->tx + i / link->n;
        estimate[i] = lane_get(&e->filter.estimate[cell], 0);
        gain[i] = gain_of(e, e->filter.mse[cell])[0];
        variance[i] = gain[i] * e->n0 * e->filter.mse[cell][0];
        llr[i] = e->filter.llr[cell][0];
    }
    expose_complexes(out, "estimate", estimate, link->tx, link->n, 0);
    expose_reals(out, "gain", gain, link->tx, link->n, 0);
    expose_reals(out, "variance", variance, link->tx, link->n, 0);
    expose_reals(out, "llr", llr, link->tx, link->n, 0);
}

static void detect_lanes(fast_engine *e, const cplx *y, const cplx *h, int count, double n0,
                         lane_decisions out) {
    int width = e->link->block_bits;
    e->n0 = (float)n0;
    load_batch(e, y, h, count);
    detect_batch(e);
    for (int lane = 0; lane < count; lane++) {
        out.imprecise[lane] = e->imprecise[lane];
        for (int bit = 0; bit < width; bit++) {
            out.bits[lane * width + bit] = (uint8_t)field_get(e->decided, bit, 1)[lane];
            if (out.bit_llr)
                out.bit_llr[lane * width + bit] = e->bit_llr[bit][lane];
        }
    }
}

static bool detect(fast_engine *e, const cplx *y, const cplx *h, double n0, imlab_decision *out,
                   imlab_error *error) {
    const imlab_link *link = e->link;
    if (!fits_single_precision(link, y, h, n0))
        return detector_run(e->exact, y, h, n0, out, error);
    bool imprecise = false;
    e->exact_llrs = true;
    detect_lanes(e, y, h, 1, n0, (lane_decisions){out->bits, out->bit_llr, &imprecise});
    for (int bit = 0; out->bit_llr && bit < link->block_bits; bit++)
        imprecise |= !(fabs(out->bit_llr[bit]) < TRUSTED_LLR);
    if (imprecise || cancelled(e->cancel))
        return detector_run(e->exact, y, h, n0, out, error);
    if (!is_search(link))
        expose_filter(e, out);
    return true;
}

const kernel_set KERNEL_SET = {ISA_NAME, LANES,  open_engine, close_engine,
                               simulate, detect, detect_lanes};
