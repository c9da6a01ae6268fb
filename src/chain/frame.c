/* A frame's memory, and the order in which its signals are made. */
#include "chain/stage.h"
#include "channel/amplifier.h"

frame_signal *frame_find(const frame *f, const signal_kind *kind) {
    const frame_signal *s = f->signal;
    while (s->kind != kind)
        s++;
    return (frame_signal *)s;
}

const frame_signal *frame_input_of(const frame *f, const signal_kind *kind, int stage) {
    const frame_signal *latest = frame_find(f, kind);
    for (const frame_signal *s = latest; s->kind; s++)
        if (s->kind->replaces == kind && s->data && s->stage < stage)
            latest = s;
    return latest;
}

const frame_signal *frame_input(const frame *f, const signal_kind *kind) {
    return frame_input_of(f, kind, f->stage + 1);
}

/* Gives the signals that the link has their shapes and stages. */
static bool lay_out_signals(frame *f, imlab_error *error) {
    const imlab_link *link = f->link;
    double largest = (double)link->propagation.profile.count * link->grid.nfft;
    stage_list_signals(f->signal);
    for (int stage = 0; stage_registry[stage]; stage++)
        for (int i = 0; i < MAX_OUTPUTS && stage_applies(stage, link) &&
                        stage_registry[stage]->outputs[i].signal;
             i++) {
            frame_signal *s = frame_find(f, stage_registry[stage]->outputs[i].signal);
            s->stage = stage;
            s->shape = s->kind->shape(link);
            largest = fmax(largest, shape_size(s->shape));
        }
    return largest <= ARRAY_MAX_COUNT ||
           FAIL(error,
                "this link needs a signal of %.3g values in the time-domain chain, and the limit "
                "is %d; use fewer subcarriers, antennas, taps or symbols",
                largest, ARRAY_MAX_COUNT);
}

static bool prepare_equalizer(frame *f, imlab_error *error) {
    if (!equalizer_open(&f->equalizer, &f->link->receiver, f->cancel, &f->memory, error))
        return false;
    if (f->link->receiver.own_equalizer.name)
        f->own_equalizer = users_equalizer_prepare(&f->equalizer, &f->memory);
    else
        f->dense = dense_prepare(&f->equalizer, &f->memory);
    return arena_check(&f->memory, error);
}

static bool allocate(frame *f, imlab_error *error) {
    const imlab_link *link = f->link;
    for (frame_signal *s = f->signal; s->kind; s++)
        if (s->shape.rank)
            s->data = arena_take(&f->memory, signal_bytes(s), 1);
    f->earlier = TAKE(&f->memory, cplx, link->tx * (link->grid.nfft + link->grid.cp));
    f->scratch = TAKE(&f->memory, cplx, MAX(4, link->tx) * link->grid.nfft);
    f->decisions = TAKE(&f->memory, uint8_t, link->modem.channel_bits);
    f->decision_llrs = TAKE(&f->memory, double, link->modem.channel_bits);
    f->decision_priors =
        TAKE(&f->memory, double, link->receiver.iterations > 1 ? link->modem.channel_bits : 0);
    f->code = code_prepare(&link->modem, &f->memory);
    if (!arena_check(&f->memory, error))
        return false;
    if (link->radio.has_amplifier &&
        !(f->fine_plan = fft_open(AMPLIFIER_OVERSAMPLING * link->grid.nfft, error)))
        return false;
    if (link->receiver.equalizer && !prepare_equalizer(f, error))
        return false;
    f->plan = fft_open(link->grid.nfft, error);
    f->detector = f->plan ? detector_open(&link->receiver, f->cancel, error) : NULL;
    return f->detector &&
           multipath_prepare(&f->multipath, &link->propagation, f->plan, f->cancel, &f->memory,
                             error) &&
           belief_prepare(&f->model, &link->receiver, f->cancel, &f->memory, error);
}

frame *frame_open(const imlab_link *link, frame_detail detail, cancel_flag cancel,
                  imlab_error *error) {
    arena memory = {0};
    frame *f = TAKE(&memory, frame, 1);
    if (!arena_check(&memory, error))
        return NULL;
    if (link->modem.code && detail == KEEP_DECISIONS)
        detail = KEEP_BIT_LLRS;
    *f = (frame){.link = link,
                 .detail = detail,
                 .stage = BEFORE_ALL_STAGES,
                 .cancel = cancel,
                 .memory = memory};
    if (!link_check_whole(link, error) || !lay_out_signals(f, error) || !allocate(f, error)) {
        frame_close(f);
        return NULL;
    }
    return f;
}

void frame_close(frame *f) {
    if (!f)
        return;
    detector_close(f->detector);
    equalizer_close(&f->equalizer);
    fft_close(f->plan);
    fft_close(f->fine_plan);
    arena_free(&f->memory);
}

void frame_start(frame *f, frame_id id, double n0) {
    f->id = id;
    f->n0 = n0;
    f->own_effects = no_stage_effects();
    f->belief = belief_of(&f->model, n0, f->own_effects);
    f->stage = BEFORE_ALL_STAGES;
    f->round = 0;
}

static bool run_stage(frame *f, int number, imlab_error *error) {
    const stage_kind *stage = stage_registry[number];
    if (stage->run && !stage->run(f, error))
        return false;
    for (int i = 0; i < MAX_OUTPUTS && stage->outputs[i].signal; i++) {
        frame_signal *s = frame_find(f, stage->outputs[i].signal);
        if (!s->data || s->stage != number)
            continue;
        if (s->pinned)
            memcpy(s->data, s->pinned, signal_bytes(s));
        else if (stage->outputs[i].make)
            stage->outputs[i].make(f, s);
        s->filled |= s->pinned || stage->outputs[i].make;
    }
    if (stage->after)
        stage->after(f);
    return !cancelled(f->cancel) || FAIL_CANCELLED(error);
}

int frame_round_length(void) {
    return stage_number(NULL) - stage_number(&detect_stage);
}

int frame_step(const frame *f) {
    return f->stage + f->round * frame_round_length();
}

static int round_of(int step) {
    return MAX(0, step - stage_number(&detect_stage)) / frame_round_length();
}

/* Each round overwrites the signals of the last, so the way back leads through the first. */
static void leave_rounds(frame *f) {
    f->stage = stage_number(&deinterleave_stage);
    f->round = 0;
    if (equalizer_weighs_words(&f->link->receiver))
        f->stage = stage_number(&fft_stage);
}

/* An equalizer that takes priors works again as a part of each later round's first stage. */
static bool run_step(frame *f, int stage, imlab_error *error) {
    const bool equalizes = f->round && stage == stage_number(&detect_stage) &&
                           equalizer_weighs_words(&f->link->receiver);
    return (!equalizes || (run_stage(f, stage_number(&equalize_stage), error) &&
                           run_stage(f, stage_number(&deinterleave_stage), error))) &&
           run_stage(f, stage, error);
}

bool frame_run_to(frame *f, int last, imlab_error *error) {
    last = MIN(last,
               stage_number(NULL) - 1 + (f->link->receiver.iterations - 1) * frame_round_length());
    if (round_of(last) < f->round)
        leave_rounds(f);
    f->stage = MIN(f->stage, last - f->round * frame_round_length());
    for (int step = frame_step(f) + 1; step <= last; step++) {
        f->round = round_of(step);
        int stage = step - f->round * frame_round_length();
        if (!stage_applies(stage, f->link))
            continue;
        if (!run_step(f, stage, error)) {
            if (f->round)
                leave_rounds(f);
            return false;
        }
        f->stage = stage;
    }
    return true;
}

frame_tally frame_count_round(const frame *f) {
    const imlab_link *link = f->link;
    const uint8_t *sent = frame_input(f, &bits_signal)->bits;
    const uint8_t *decided = frame_input(f, &decided_bits_signal)->bits;
    const uint8_t *message = frame_input(f, &message_signal)->bits;
    const uint8_t *decoded = frame_input(f, &decoded_signal)->bits;
    frame_tally tally = {0};
    for (int i = 0; i < link->modem.channel_bits; i++)
        *(modem_is_index_bit(&link->modem, i % link->modem.p) ? &tally.index_errors
                                                              : &tally.symbol_errors) +=
            sent[i] != decided[i];
    for (int i = 0; i < link->modem.channel_bits; i += link->modem.p)
        tally.word_errors += memcmp(sent + i, decided + i, (size_t)link->modem.p) != 0;
    if (!link->modem.code)
        tally.errors = tally.index_errors + tally.symbol_errors;
    for (int i = 0; link->modem.code && i < link->modem.message_bits; i++)
        tally.errors += message[i] != decoded[i];
    return tally;
}

frame_tally frame_count(const frame *f) {
    frame_tally last = frame_count_round(f), tally = f->round ? f->rounds[0].tally : last;
    tally.errors = last.errors;
    tally.mse = frame_measure_estimate(f).mse;
    return tally;
}

void frame_count_llrs(const frame *f, const double *llr, llr_histogram *llrs) {
    const uint8_t *sent = frame_input(f, &bits_signal)->bits;
    for (int i = 0; i < f->link->modem.channel_bits; i++) {
        float limited = rate_limit_llr(&f->link->receiver, llr[i]);
        histogram_add(llrs, sent[i] ? -limited : limited);
    }
}
