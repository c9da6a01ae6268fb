#include "chain/exit.h"

double exit_information(const frame *f, const double *llr) {
    llr_histogram llrs = {0};
    frame_count_llrs(f, llr, &llrs);
    return 1 - histogram_least_loss(&llrs);
}

/* The same normals serve every deviation, which keeps the curves smooth. */
static void draw_llrs(const frame *f, double deviation, double *llr) {
    const uint8_t *sent = frame_input(f, &bits_signal)->bits;
    cplx pair[2] = {0, 0};
    for (int i = 0; i < f->link->modem.channel_bits; i++) {
        if (i % 2 == 0)
            random_normal_pair(random_words(f->id, DRAW_EXIT_LLRS, i / 2, 0), pair);
        double support = deviation * (deviation / 2 + M_SQRT2 * creal(pair[i % 2]));
        llr[i] = saturate_prior(sent[i] ? -support : support);
    }
}

/* Turns priors into the detector's LLRs, in their place. */
static bool detect(frame *f, const frame_signal *llr, arena *memory, imlab_error *error) {
    const imlab_link *link = f->link;
    subblock_batch batch = {.count = link->grid.subblocks,
                            .y = frame_input(f, &y_signal)->values,
                            .h = frame_input(f, &h_signal)->values,
                            .n0 = f->belief.n0,
                            .bits = f->decisions,
                            .bit_llr = f->decision_llrs,
                            .prior = f->decision_priors};
    if (equalizer_weighs_words(&link->receiver)) {
        const int count = link->grid.subblocks * receiver_y_size(&link->receiver);
        cplx *y = TAKE(memory, cplx, count), *h = TAKE(memory, cplx, count * link->tx);
        if (!arena_check(memory, error) || !frame_equalize_with(f, llr->reals, y, h, error))
            return false;
        batch.y = y;
        batch.h = h;
    }
    for (int g = 0; g < link->grid.subblocks; g++)
        block_read(llr, g, f->decision_priors + g * link->modem.block_bits);
    if (!detector_run_batch(f->detector, &batch, error)) {
        detector_blame(&link->receiver, f->id.index, batch.failed, error);
        return false;
    }
    for (int g = 0; g < link->grid.subblocks; g++)
        block_write(llr, g, f->decision_llrs + g * link->modem.block_bits);
    return true;
}

bool exit_measure(frame *f, exit_side side, double deviation, exit_point *point,
                  imlab_error *error) {
    arena memory = {0};
    frame_signal llr = *frame_find(f, &bit_llr_signal);
    llr.reals = TAKE(&memory, double, f->link->modem.channel_bits);
    if (!arena_check(&memory, error))
        return false;
    draw_llrs(f, deviation, llr.reals);
    point->told = exit_information(f, llr.reals);
    bool ok = side == EXIT_DECODER || detect(f, &llr, &memory, error);
    if (side == EXIT_DECODER)
        code_decode(&f->link->modem, &f->code, llr.reals, f->decisions, llr.reals);
    point->telling = exit_information(f, llr.reals);
    arena_free(&memory);
    return ok;
}
