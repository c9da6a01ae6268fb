/* The fast engine. A frame takes three passes: through the air, the detector and the decoder.
 * The first two take turns batch by batch, so that y and H stay in the cache. Further rounds repeat
 * the last two. */
#include "equalize/equalizer.h"
#include "kernels/air/channel.h"
#include "kernels/air/draws.h"
#include "kernels/air/mapper.h"
#include "kernels/air/ofdm.h"
#include "kernels/batches.h"
#include "kernels/decode/codeword.h"
#include "kernels/detect/detection.h"
#include "kernels/registry.h"

struct fast_engine {
    const imlab_link *link;
    uint32_t *index_mask; /* [words]: which of a subblock's bits are index bits */
    vu *sent;             /* [words]: the batch in hand */
    vc *x;                /* [n][t] */
    /* One of these two, or neither where y and H come from the time-domain chain: */
    channel_lanes *channel;
    ofdm_lanes *ofdm;
    detection_lanes detection;
    codeword codeword;
    vc *kept; /* [batch][y and H], on a link with several rounds */
    arena memory;
};

static void close_engine(fast_engine *e) {
    if (!e)
        return;
    ofdm_lanes_close(e->ofdm);
    detection_close(&e->detection);
    arena_free(&e->memory);
}

static size_t kept_size(const imlab_link *link) {
    return (size_t)receiver_y_size(&link->receiver) * (size_t)(1 + link->tx);
}

static bool prepare_passes(fast_engine *e, engine_output output, cancel_flag cancel,
                           imlab_error *error) {
    const imlab_link *link = e->link;
    arena *memory = &e->memory;
    if (!link_check_whole(link, error) ||
        !detection_open(&e->detection, &link->receiver, output, cancel, memory, error))
        return false;
    e->index_mask = TAKE(memory, uint32_t, block_words(&link->modem));
    e->sent = TAKE(memory, vu, block_words(&link->modem) + 3);
    e->x = TAKE(memory, vc, link->modem.n * link->tx);
    for (int bit = 0; !memory->failed && bit < link->modem.block_bits; bit++)
        if (modem_is_index_bit(&link->modem, bit % link->modem.p))
            e->index_mask[bit / 32] |= 0x80000000U >> (bit % 32);
    if (kernels_air(link) == AIR_BY_SYMBOL && !(e->ofdm = ofdm_lanes_open(link, cancel, error)))
        return false;
    if (kernels_air(link) == AIR_BY_BATCH)
        e->channel = channel_open(link, e->x, e->detection.y, e->detection.h, memory);
    if (link->modem.code)
        e->codeword = codeword_prepare(&link->receiver, memory);
    if (link->receiver.iterations > 1)
        e->kept = TAKE(memory, vc,
                       (size_t)(e->codeword.vectors / link->modem.block_bits) * kept_size(link));
    return arena_check(memory, error);
}

static fast_engine *open_engine(const imlab_link *link, engine_output output, cancel_flag cancel,
                                imlab_error *error) {
    arena memory = {0};
    fast_engine *e = TAKE(&memory, fast_engine, 1);
    if (!arena_check(&memory, error))
        return NULL;
    *e = (fast_engine){.link = link, .memory = memory};
    if (prepare_passes(e, output, cancel, error))
        return e;
    close_engine(e);
    return NULL;
}

/* Where a batch begins in the codeword's `sent`, `llr` and `prior`. */
static int coded_offset(const fast_engine *e, batch_place at) {
    return at.index * e->link->modem.block_bits;
}

static void draw_bits(fast_engine *e, frame_id frame, draw_purpose purpose, int first) {
    for (int word = 0; word < block_words(&e->link->modem); word += 4)
        draw_words(frame, purpose, first + lane_numbers(), word / 4, e->sent + word);
}

static void source_bits(fast_engine *e, frame_id frame, batch_place at) {
    const imlab_link *link = e->link;
    if (!link->modem.code) {
        draw_bits(e, frame, DRAW_BITS, at.first);
        return;
    }
    ZERO(e->sent, block_words(&link->modem));
    for (int bit = 0; bit < link->modem.block_bits; bit++)
        field_put(e->sent, bit, 1, e->codeword.sent[coded_offset(e, at) + bit]);
}

static void map_sent(fast_engine *e) {
    map_batch(&e->link->modem, &e->detection.setup.alphabet, e->sent, e->x);
}

/* ofdm.h needs all that is sent before it can deliver any of it. */
static void load_symbols(fast_engine *e, frame_id frame) {
    const imlab_link *link = e->link;
    for (int number = 0; propagation_prefix_is_short(&link->propagation) &&
                         number < batches_for(grid_first_layout(&link->grid)->groups);
         number++) {
        draw_bits(e, frame, DRAW_EARLIER_BITS, number * LANES);
        map_sent(e);
        ofdm_lanes_place(e->ofdm, EARLIER_SYMBOL, number, e->x);
    }
    for (batch_place at = first_batch(&link->grid); at.count; at = next_batch(&link->grid, at)) {
        source_bits(e, frame, at);
        map_sent(e);
        ofdm_lanes_place(e->ofdm, at.symbol, at.number, e->x);
    }
}

static void start_frame(fast_engine *e, fast_frame *frame) {
    e->detection.callers_mode = flush_subnormals();
    if (e->link->modem.code)
        codeword_draw(&e->codeword, frame->id);
    if (frame->y || frame->decided)
        return;
    if (frame->recorded) {
        frame->detector_n0 = ofdm_lanes_start_recorded(e->ofdm, frame->recorded, frame->n0);
        return;
    }
    if (e->ofdm)
        load_symbols(e, frame->id);
    frame->detector_n0 = e->ofdm
                             ? ofdm_lanes_start_frame(e->ofdm, frame->id, frame->n0)
                             : channel_start_frame(e->channel, frame->id, frame->n0, frame->shared);
}

/* Fills e->sent, and the receiver's y and H if it still needs them. */
static void pass_air(fast_engine *e, const fast_frame *frame, batch_place at) {
    const imlab_link *link = e->link;
    int skipped = at.first * receiver_y_size(&link->receiver);
    source_bits(e, frame->id, at);
    if (frame->decided)
        return;
    if (frame->y) {
        detection_load(&e->detection, frame->y + skipped, frame->h + skipped * link->tx, at.count);
    } else if (e->ofdm) {
        ofdm_lanes_receive(e->ofdm, at, e->detection.y, e->detection.h);
    } else {
        map_sent(e);
        channel_cross(e->channel, at.symbol, at.number);
    }
}

/* A frame's errors so far, lane by lane. */
typedef struct {
    vu in_index, in_symbols, words;
} lane_tally;

static vu count_wrong_words(const link_modem *modem, const vu *wrong) {
    const int p = modem->p, width = modem->block_bits;
    vi count = {0};
    for (int start = 0; start < width; start += p) {
        vu differing = field_get(wrong, start, MIN(32, p));
        for (int bit = 32; bit < p; bit += 32)
            differing |= field_get(wrong, start + bit, MIN(32, p - bit));
        count -= differing != 0;
    }
    return (vu)count;
}

/* It leaves the wrong bits in the place of the decided ones. */
static void count_errors(const fast_engine *e, vi in_use, lane_tally *tally) {
    const int width = e->link->modem.block_bits, words = block_words(&e->link->modem);
    vu *wrong = e->detection.batch.bits, in_any = {0};
    for (int word = 0; word < words; word++) {
        uint32_t bits = UINT32_MAX << MAX(0, 32 * (word + 1) - width);
        in_any |= wrong[word] = (e->sent[word] ^ wrong[word]) & (vu)in_use & bits;
    }
    if (!any(in_any != 0))
        return;
    for (int word = 0; word < words; word++) {
        if (e->index_mask[word])
            tally->in_index += count_ones(wrong[word] & e->index_mask[word]);
        tally->in_symbols += count_ones(wrong[word] & ~e->index_mask[word]);
    }
    tally->words += count_wrong_words(&e->link->modem, wrong);
}

static void count_llrs(const fast_engine *e, int count, llr_histogram *llrs) {
    for (int bit = 0; bit < e->link->modem.block_bits; bit++) {
        vf llr = e->detection.batch.bit_llr[bit];
        vf support = choose(field_get(e->sent, bit, 1) != 0, -llr, llr);
        for (int lane = 0; lane < count; lane++)
            histogram_add(llrs, support[lane]);
    }
}

static bool pass_llrs_on(fast_engine *e, batch_place at, imlab_error *error) {
    for (int bit = 0; e->link->modem.code && bit < e->link->modem.block_bits; bit++)
        e->codeword.llr[coded_offset(e, at) + bit] = saturate(e->detection.batch.bit_llr[bit]);
    return !cancelled(e->detection.setup.cancel) || FAIL_CANCELLED(error);
}

/* Counts the raw errors, and leaves the LLRs for the decoder. */
static bool pass_detector(fast_engine *e, const fast_frame *frame, batch_place at,
                          lane_tally *tally, imlab_error *error) {
    if (!detection_run(&e->detection, frame, at.first, at.count, error))
        return false;
    count_errors(e, lane_numbers() < at.count, tally);
    if (frame->llrs)
        count_llrs(e, at.count, frame->llrs);
    return pass_llrs_on(e, at, error);
}

static vc *kept_at(const fast_engine *e, batch_place at) {
    return e->kept + (size_t)at.index * kept_size(e->link);
}

static void keep_batch(const fast_engine *e, batch_place at) {
    const int cells = receiver_y_size(&e->link->receiver);
    COPY(kept_at(e, at), e->detection.y, cells);
    COPY(kept_at(e, at) + cells, e->detection.h, cells * e->link->tx);
}

static bool detect_again(fast_engine *e, const fast_frame *frame, imlab_error *error) {
    const imlab_link *link = e->link;
    const int cells = receiver_y_size(&link->receiver);
    const bool equalizes = equalizer_weighs_words(&link->receiver);
    bool ok = true;
    if (equalizes)
        ofdm_lanes_equalize_again(e->ofdm, e->codeword.prior);
    for (batch_place at = first_batch(&link->grid); ok && at.count;
         at = next_batch(&link->grid, at)) {
        COPY(e->detection.y, kept_at(e, at), cells);
        COPY(e->detection.h, kept_at(e, at) + cells, cells * link->tx);
        if (equalizes)
            ofdm_lanes_receive(e->ofdm, at, e->detection.y, e->detection.h);
        e->detection.batch.prior = e->codeword.prior + coded_offset(e, at);
        ok = detection_run(&e->detection, frame, at.first, at.count, error) &&
             pass_llrs_on(e, at, error);
    }
    e->detection.batch.prior = NULL;
    return ok;
}

/* Once the code's checks hold, more rounds would change nothing. Nor would a round with the same
 * priors as the last, unless a user's detector remembers its calls. */
static bool pass_decoder(fast_engine *e, const fast_frame *frame, imlab_error *error) {
    const link_receiver *receiver = &e->link->receiver;
    for (int next = 1;; next++) {
        const bool is_last = next == receiver->iterations;
        if (codeword_decode(&e->codeword, !is_last) || is_last)
            return true;
        if (!codeword_update_priors(&e->codeword) && next > 1 &&
            !receiver_has_own_detector(receiver))
            return true;
        if (!detect_again(e, frame, error))
            return false;
    }
}

/* Once all of the frame has been through the air. */
static void finish_frame(const fast_engine *e, fast_frame *frame) {
    if (!frame->y && !frame->decided)
        frame->mse = e->ofdm ? ofdm_lanes_mse(e->ofdm) : channel_mse(e->channel);
    restore_subnormals(e->detection.callers_mode);
}

static bool simulate(fast_engine *e, fast_frame *frame, frame_tally *tally, imlab_error *error) {
    const imlab_link *link = e->link;
    lane_tally lanes = {0};
    bool ok = true;
    start_frame(e, frame);
    for (batch_place at = first_batch(&link->grid); ok && at.count;
         at = next_batch(&link->grid, at)) {
        pass_air(e, frame, at);
        if (e->kept)
            keep_batch(e, at);
        ok = pass_detector(e, frame, at, &lanes, error);
    }
    ok = ok && (!link->modem.code || pass_decoder(e, frame, error));
    *tally = (frame_tally){.index_errors = sum_lanes(lanes.in_index),
                           .symbol_errors = sum_lanes(lanes.in_symbols),
                           .word_errors = sum_lanes(lanes.words)};
    tally->errors = link->modem.code ? codeword_errors(&e->codeword)
                                     : tally->index_errors + tally->symbol_errors;
    finish_frame(e, frame);
    tally->mse = frame->mse;
    return ok;
}

static void transmit(fast_engine *e, fast_frame *frame, frame_inputs out) {
    const imlab_link *link = e->link;
    start_frame(e, frame);
    for (batch_place at = first_batch(&link->grid); at.count; at = next_batch(&link->grid, at)) {
        int skipped = at.first * receiver_y_size(&link->receiver);
        pass_air(e, frame, at);
        detection_unload(&e->detection, out.y + skipped, out.h + skipped * link->tx, at.count);
        if (out.bits)
            fields_unload(e->sent, link->modem.block_bits, at.count,
                          out.bits + at.first * link->modem.block_bits);
    }
    finish_frame(e, frame);
}

static bool detect(fast_engine *e, const cplx *y, const cplx *h, double n0, imlab_decision *out,
                   imlab_error *error) {
    return detection_run_one(&e->detection, y, h, n0, out, error);
}

static bool has_detector(const link_receiver *receiver, bool soft) {
    return detector_kernel_for(receiver, soft) != NULL;
}

static bool has_informed_detector(const link_receiver *receiver) {
    return informed_kernel_for(receiver) != NULL;
}

static bool detect_many(fast_engine *e, const subblock_batch *b, bool *imprecise,
                        imlab_error *error) {
    const imlab_link *link = e->link;
    const unsigned callers_mode = flush_subnormals();
    for (int first = 0; first < b->count; first += LANES) {
        const int skipped = first * receiver_y_size(&link->receiver);
        detection_run_lanes(
            &e->detection, b->y + skipped, b->h + skipped * link->tx, MIN(LANES, b->count - first),
            b->n0,
            (lane_decisions){b->bits + first * link->modem.block_bits, NULL, imprecise + first});
    }
    restore_subnormals(callers_mode);
    return !cancelled(e->detection.setup.cancel) || FAIL_CANCELLED(error);
}

const kernel_set kernels PER_ISA(kernels) = {
    ISA_NAME,     open_engine,           close_engine, simulate,     transmit,     detect,
    has_detector, has_informed_detector, detect_many,  draw_in_bulk, draw_in_order};
