/* A frame's memory, and the order in which its signals are made. */
#include "chain/stages.h"

static const size_t element_size[] = {sizeof(uint8_t), sizeof(double), sizeof(cplx)};

static size_t signal_bytes(const frame *f, int id) {
    return (size_t)shape_size(f->signal[id].shape) * element_size[signal_table[id].type];
}

static bool check_size(const imlab_link *link, imlab_error *error) {
    double largest = (double)link->profile.count * link->nfft;
    for (signal_id id = 0; id < SIGNAL_COUNT; id++)
        largest = fmax(largest, shape_size(signal_shape(link, id)));
    return largest <= ARRAY_MAX_COUNT ||
           FAIL(error,
                "this link needs a signal of %.3g values in the time-domain chain, and the limit "
                "is %d; use fewer subcarriers, antennas, taps or symbols",
                largest, ARRAY_MAX_COUNT);
}

static bool allocate(frame *f, imlab_error *error) {
    const imlab_link *link = f->link;
    for (signal_id id = 0; id < SIGNAL_COUNT; id++) {
        frame_signal *s = &f->signal[id];
        s->shape = signal_shape(link, id);
        s->stage = id == SIGNAL_BITS && link->code ? STAGE_ENCODE : signal_table[id].stage;
        if (s->shape.rank)
            s->data = arena_take(&f->memory, signal_bytes(f, (int)id), 1);
    }
    f->earlier = TAKE(&f->memory, cplx, link->tx * (link->nfft + link->cp));
    f->scratch = TAKE(&f->memory, cplx, link->tx * link->nfft);
    f->code = code_prepare(link, &f->memory);
    if (!arena_check(&f->memory, error))
        return false;
    f->plan = fft_open(link->nfft, error);
    f->detector = f->plan ? detector_open(link, f->cancel, error) : NULL;
    return f->detector &&
           multipath_prepare(&f->multipath, link, f->plan, f->cancel, &f->memory, error) &&
           estimator_prepare(&f->estimator, link, f->cancel, &f->memory, error) &&
           noise_model_prepare(&f->noise, &f->estimator, f->plan, &f->memory, error);
}

frame *frame_open(const imlab_link *link, frame_detail detail, cancel_flag cancel,
                  imlab_error *error) {
    if (!check_size(link, error))
        return NULL;
    arena memory = {0};
    frame *f = TAKE(&memory, frame, 1);
    if (!arena_check(&memory, error))
        return NULL;
    if (link->code && detail == KEEP_DECISIONS)
        detail = KEEP_BIT_LLRS;
    *f = (frame){
        .link = link, .detail = detail, .stage = STAGE_NONE, .cancel = cancel, .memory = memory};
    if (!allocate(f, error)) {
        frame_close(f);
        return NULL;
    }
    return f;
}

void frame_close(frame *f) {
    if (!f)
        return;
    detector_close(f->detector);
    fft_close(f->plan);
    arena_free(&f->memory);
}

void frame_start(frame *f, frame_id id, double n0) {
    f->id = id;
    f->n0 = n0;
    f->detector_n0 = noise_model_variance(&f->noise, n0);
    f->stage = STAGE_NONE;
}

bool frame_has_stage(const frame *f, stage_id stage) {
    for (int id = 0; id < SIGNAL_COUNT; id++)
        if (f->signal[id].data && f->signal[id].stage == stage)
            return true;
    return false;
}

static bool run_stage(frame *f, stage_id stage, imlab_error *error) {
    if (stage == STAGE_DETECT && !detect_subblocks(f, error))
        return false;
    for (int id = 0; id < SIGNAL_COUNT; id++) {
        frame_signal *s = &f->signal[id];
        if (!s->data || s->stage != stage)
            continue;
        if (s->pinned)
            memcpy(s->data, s->pinned, signal_bytes(f, id));
        else if (signal_table[id].make)
            signal_table[id].make(f);
        s->filled |= s->pinned || signal_table[id].make;
    }
    return !cancelled(f->cancel) || FAIL_CANCELLED(error);
}

bool frame_run_to(frame *f, stage_id last, imlab_error *error) {
    f->stage = MIN(f->stage, last);
    for (stage_id stage = f->stage + 1; stage <= last; stage++) {
        if (!frame_has_stage(f, stage))
            continue;
        if (!run_stage(f, stage, error))
            return false;
        f->stage = stage;
    }
    return true;
}

bool frame_pin(frame *f, signal_id id, const cplx *values, imlab_error *error) {
    frame_signal *s = &f->signal[id];
    element_type type = signal_table[id].type;
    int count = (int)shape_size(s->shape);
    for (int i = 0; i < count; i++) {
        if (type == ELEMENT_BIT && values[i] != 0 && values[i] != 1)
            return FAIL(error, "%s holds %g; bits are 0 or 1", signal_table[id].name,
                        creal(values[i]));
        if (type == ELEMENT_REAL && cimag(values[i]) != 0)
            return FAIL(error, "%s holds a complex number; it must be real", signal_table[id].name);
    }
    if (!s->pinned)
        s->pinned = arena_take(&f->memory, signal_bytes(f, (int)id), 1);
    if (!s->pinned)
        return FAIL(error, "not enough memory");
    for (int i = 0; i < count; i++)
        switch (type) {
        case ELEMENT_BIT: ((uint8_t *)s->pinned)[i] = values[i] != 0; break;
        case ELEMENT_REAL: ((double *)s->pinned)[i] = creal(values[i]); break;
        case ELEMENT_COMPLEX: ((cplx *)s->pinned)[i] = values[i]; break;
        }
    return true;
}

void frame_read(const frame *f, signal_id id, cplx *values) {
    const frame_signal *s = &f->signal[id];
    int count = (int)shape_size(s->shape);
    for (int i = 0; i < count; i++)
        switch (signal_table[id].type) {
        case ELEMENT_BIT: values[i] = s->bits[i]; break;
        case ELEMENT_REAL: values[i] = s->reals[i]; break;
        case ELEMENT_COMPLEX: values[i] = s->values[i]; break;
        }
}

frame_tally frame_count(const frame *f) {
    const imlab_link *link = f->link;
    const uint8_t *sent = f->signal[SIGNAL_BITS].bits;
    frame_tally tally = {0};
    for (int i = 0; i < link->channel_bits; i++) {
        int wrong = sent[i] != f->signal[SIGNAL_DECIDED_BITS].bits[i];
        *(i % link->p < link->p1 ? &tally.index_errors : &tally.symbol_errors) += wrong;
    }
    if (!link->code)
        tally.errors = tally.index_errors + tally.symbol_errors;
    for (int i = 0; link->code && i < link->message_bits; i++)
        tally.errors += f->signal[SIGNAL_MESSAGE].bits[i] != f->signal[SIGNAL_DECODED].bits[i];
    return tally;
}

void frame_count_llrs(const frame *f, llr_histogram *llrs) {
    for (int i = 0; i < f->link->channel_bits; i++) {
        float llr = rate_limit_llr(f->link, f->signal[SIGNAL_BIT_LLR].reals[i]);
        histogram_add(llrs, f->signal[SIGNAL_BITS].bits[i] ? -llr : llr);
    }
}
