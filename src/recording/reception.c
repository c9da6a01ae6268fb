#include "recording/reception.h"

#include "chain/stage.h"
#include "channel/fading.h"

/* The error vector of so many frames and cells is right to about a percent, even in fading. */
enum { MEASURED_FRAMES = 1 << 10, MEASURED_CELLS = 1 << 18 };

static bool check_link(const recording *r, const imlab_link *link, imlab_error *error) {
    int check = 0;
    if (!header_link_check(link, r->cancel, &check, error))
        return false;
    const double period = preamble_length(&r->preamble) + grid_frame_length(&link->grid);
    return (check == r->wanted.link_check && link->rx == r->baseband.channels &&
            link->tx == r->preamble.tx && link->grid.nfft == r->nfft && period == r->list.period) ||
           FAIL(error, "that link sends other frames than those of the recording");
}

bool reception_open(reception *v, recording *r, const imlab_link *link, const kernel_set *kernels,
                    imlab_error *error) {
    const int cells = link->grid.subblocks * receiver_y_size(&link->receiver);
    *v = (reception){r, link, .curve = {link}};
    v->plan =
        (sweep_plan){.curve = &v->curve, .curves = 1, .seed = r->plan.seed, .kernels = kernels};
    if (!check_link(r, link, error) || !worker_can_transmit(link, error))
        return false;
    v->spectrum = TAKE(&v->memory, cplx, (size_t)shape_size(rx_shape(link)));
    v->inputs =
        (frame_inputs){TAKE(&v->memory, cplx, cells), TAKE(&v->memory, cplx, cells * link->tx),
                       TAKE(&v->memory, uint8_t, link->modem.channel_bits)};
    v->worker = (worker){.plan = &v->plan, .cancel = r->cancel, .recorded = v->spectrum};
    return aligner_prepare(&v->aligner, &link->receiver, &r->preamble, &v->memory, error) &&
           demodulator_open(&v->demodulator, link->grid.nfft, r->baseband.factor, &v->memory,
                            error);
}

void reception_close(reception *v) {
    if (v->worker.plan)
        worker_release(&v->worker);
    demodulator_close(&v->demodulator);
    arena_free(&v->memory);
    v->worker.plan = NULL;
}

/* The factor on the recording's power that gives H its mean power in the link, and a cell the
 * energy that it has behind the link's FFT. One serves all frames, so that fading stays fading. */
static double power_gain(const reception *v) {
    const frame_list *list = &v->recording->list;
    return fading_power(&v->link->propagation) * (double)list->found / list->signal /
           pow(time_scale(&v->link->modem), 2);
}

double reception_n0(const reception *v, double noise) {
    return noise * pow(v->recording->preamble.amplitude, 2) * power_gain(v);
}

static bool demodulate_frame(reception *v, const offsets *off, symbol_timing when,
                             imlab_error *error) {
    const link_grid *grid = &v->link->grid;
    const int symbols = grid_frame_symbols(grid);
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (!demodulate(&v->demodulator, &v->recording->baseband, off, when,
                        v->spectrum + symbol * grid->nfft, symbols * grid->nfft, error))
            return false;
        when.start += off->step * grid_symbol_length(grid);
    }
    const double gain = sqrt(power_gain(v));
    for (int i = 0; i < v->link->rx * symbols * grid->nfft; i++)
        v->spectrum[i] *= gain;
    return true;
}

bool reception_synchronise(reception *v, int64_t i, synchronised *frame, imlab_error *error) {
    recording *r = v->recording;
    const preamble *p = &r->preamble;
    const baseband *b = &r->baseband;
    offsets *off = &r->offsets;
    found_frame found;
    if (!frame_list_get(&r->list, i, b->channels * p->pairs, &found, error))
        return false;
    off->cfo = found.cfo.value;
    if (!sounder_read_known(&r->sounder, off, found.time, error))
        return false;
    sounder_find_delays(&r->sounder);
    const alignment fit = align(&v->aligner, &r->sounder);
    const double first = found.time + off->step * (fit.delay - p->prefix);
    const double start = first + off->step * (preamble_length(p) + r->cp);
    *frame = (synchronised){{r->plan.seed, (uint64_t)found.number},
                            reception_n0(v, found.noise),
                            first * b->down / b->up,
                            off->cfo * b->step * r->nfft,
                            found.time - off->step * p->prefix / 2};
    return demodulate_frame(v, off, (symbol_timing){start, fit.early, start}, error);
}

static void add_subblock(reception *v, int g) {
    const imlab_link *link = v->link;
    const int rows = link->receiver.h_rows, count = receiver_y_size(&link->receiver);
    const cplx *y = v->inputs.y + g * count, *h = v->inputs.h + g * count * link->tx;
    cplx x[MAX_TX * MAX_N];
    link->modem.scheme->map(&link->modem, v->inputs.bits + g * link->modem.block_bits, x);
    for (int i = 0; i < count; i++) {
        cplx arriving = 0;
        for (int t = 0; t < link->tx; t++)
            arriving += *h++ * x[t * link->modem.n + i / rows];
        v->error_vector.signal += energy(arriving);
        v->error_vector.error += energy(y[i] - arriving);
    }
}

static bool measure_errors(reception *v, const synchronised *frame, imlab_error *error) {
    const imlab_link *link = v->link;
    frame_knowledge known;
    if (!worker_transmit(&v->worker, 0, (int64_t)frame->id.index, frame->n0, v->inputs, &known,
                         error))
        return false;
    for (int g = 0; g < link->grid.subblocks; g++)
        add_subblock(v, g);
    v->error_vector.expected +=
        known.detector_n0 * link->grid.subblocks * receiver_y_size(&link->receiver);
    return true;
}

bool reception_decode(reception *v, int64_t i, imlab_error *error) {
    const int64_t enough = MAX(MEASURED_FRAMES, MEASURED_CELLS / grid_data_cells(&v->link->grid));
    synchronised frame;
    if (!reception_synchronise(v, i, &frame, error))
        return false;
    if (i % (1 + (v->recording->list.found - 1) / enough) == 0 && !measure_errors(v, &frame, error))
        return false;
    task one = {.from = (int64_t)frame.id.index - 1, .to = (int64_t)frame.id.index};
    if (!worker_advance(&v->worker, &one, frame.n0, error))
        return false;
    one.counts.failing[0] = i + 1;
    counts_merge(&v->counts, &one.counts);
    return !cancelled(v->recording->cancel) || FAIL_CANCELLED(error);
}
