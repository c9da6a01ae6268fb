/* The chirp visits each subcarrier at its own time. So a fault in time, such as a few lost samples,
 * does not reach the estimate as white noise, and LMMSE keeps most of it. To learn how much, probes
 * send the pilots through each path's faults. */
#include "receiver/leaks.h"

#include "base/linalg.h"
#include "channel/fading.h"
#include "channel/interference.h"
#include "channel/ofdm.h"

enum { PROBES_AT_A_TIME = 32 };

typedef struct {
    noise_model *model;
    fft *plan;
    cplx *samples;    /* [nfft] */
    cplx *errors;     /* [probe][used], conjugated */
    cplx *components; /* [probe][rank] */
    int waiting;
} prober;

static void project_probes(prober *p) {
    const estimator *e = p->model->estimator;
    int rank = e->covariance.rank;
    if (rank && p->waiting)
        linalg_multiply_large(p->errors, e->covariance.basis, p->components, p->waiting,
                              e->receiver->grid->used, rank);
    for (int i = 0; i < p->waiting * rank; i++)
        p->model->component_leaks[i % rank] += energy(p->components[i]);
    p->waiting = 0;
}

/* Fills p->samples with the pilots, delayed cyclically. */
static void send_pilots(prober *p, double delay) {
    const estimator *e = p->model->estimator;
    const link_grid *grid = e->receiver->grid;
    ZERO(p->samples, grid->nfft);
    for (int k = 0; k < grid->used; k++) {
        int at = grid_used_subcarrier(grid, k);
        p->samples[at] = e->chirp[k] * phasor(-delay * grid_frequency(grid, at) / grid->nfft);
    }
    ofdm_modulate(grid, p->plan, p->samples, p->samples, 1);
}

/* Fills error[used], conjugated, with what least squares makes of p->samples at this power. */
static void estimate_probe(prober *p, double power, cplx *error) {
    const estimator *e = p->model->estimator;
    const link_grid *grid = e->receiver->grid;
    ofdm_demodulate(grid, p->plan, p->samples, p->samples, sqrt(power));
    for (int k = 0; k < grid->used; k++)
        error[k] = e->chirp[k] * conj(p->samples[grid_used_subcarrier(grid, k)]);
}

static void add_probe(prober *p, double power) {
    const int used = p->model->estimator->receiver->grid->used;
    cplx *error = p->errors + p->waiting * used;
    estimate_probe(p, power, error);
    p->model->pilot_leak += linalg_energy(error, used);
    if (++p->waiting == PROBES_AT_A_TIME)
        project_probes(p);
}

/* Within one symbol a moving gain is close to a straight line around its mean. */
static void load_intercarrier(prober *p, double delay) {
    double nfft = p->model->estimator->receiver->grid->nfft, rms = sqrt((nfft * nfft - 1) / 12);
    send_pilots(p, delay);
    for (int i = 0; i < nfft; i++)
        p->samples[i] *= (i - 0.5 * (nfft - 1)) / rms;
}

static void probe_window_start(prober *p, double delay, int samples, double power) {
    send_pilots(p, delay);
    ZERO(p->samples + samples, p->model->estimator->receiver->grid->nfft - samples);
    add_probe(p, power);
}

/* Phase noise leaks anew in each training, so the line between the two averages it. */
static double intercarrier_leak(const noise_model *m, band_extent band) {
    const link_receiver *receiver = m->estimator->receiver;
    return fmax(0, interference_between_subcarriers(receiver, band) -
                       (1 - m->training_weight) * interference_of_phase_noise(receiver, band));
}

/* Without taps, the leak is white, but for the share of H that LMMSE has found at some delays. */
static void probe_responses(prober *p) {
    const estimator *e = p->model->estimator;
    const link_receiver *receiver = e->receiver;
    const covariance *c = &e->covariance;
    const double white = c->rank ? fmin(1, c->rest / fading_power(receiver->propagation)) : 1;
    p->model->white_leak =
        white * intercarrier_leak(p->model, USED_SUBCARRIERS) / p->model->training_weight;
    const double moving = (1 - white) * intercarrier_leak(p->model, ALL_SUBCARRIERS);
    const delay_profile *found =
        moving > 0 ? &receiver->propagation->draws.statistics->profile : NULL;
    for (int path = 0; found && path < found->count && !cancelled(e->cancel); path++) {
        load_intercarrier(p, found->delay[path]);
        add_probe(p, moving * found->power[path]);
    }
}

/* A late path loses the start of its pilots, and brings the end of the symbol before: for all
 * antennas but the first, that is another antenna's pilots. */
static void probe_paths(prober *p) {
    const estimator *e = p->model->estimator;
    const link_receiver *receiver = e->receiver;
    const link_propagation *propagation = receiver->propagation;
    double power[MAX_PATHS], share[MAX_PATHS],
        moving = intercarrier_leak(p->model, ALL_SUBCARRIERS);
    fading_path_powers(propagation, power);
    estimator_path_shares(receiver, share);
    if (moving > 0 && !propagation_has_taps(propagation))
        probe_responses(p);
    for (int path = 0; path < propagation->profile.count && !cancelled(e->cancel); path++) {
        double delay = propagation->profile.delay[path];
        int late = interference_late_samples(propagation, path);
        if (moving > 0) {
            load_intercarrier(p, delay);
            add_probe(p, moving * share[path]);
        }
        if (late) {
            p->model->learnt_loss += 2 * power[path] * pow((double)late / receiver->grid->nfft, 2) /
                                     fading_power(propagation);
            probe_window_start(p, delay, late, power[path]);
            probe_window_start(p, delay - receiver->grid->cp, late,
                               power[path] * (receiver->tx - 1) / receiver->tx);
        }
    }
    project_probes(p);
}

/* Leaves in p->errors, conjugated, what a turning gain on one path does to the estimate. */
static void probe_oscillator(prober *p, int path, bool is_smoothed) {
    const estimator *e = p->model->estimator;
    const covariance *c = &e->covariance;
    load_intercarrier(p, e->receiver->propagation->profile.delay[path]);
    estimate_probe(p, 1, p->errors);
    if (!is_smoothed)
        return;
    linalg_multiply(p->errors, c->basis, p->components, 1, e->receiver->grid->used, c->rank);
    for (int k = 0; k < e->receiver->grid->used; k++)
        p->errors[k] = linalg_overlap(p->components, c->basis + k * c->rank, c->rank);
}

/* The share of that leak which H's columns span. Smoothing cuts each path's leak differently, and
 * so changes it. */
static double share_along_h(prober *p, bool is_smoothed, arena *scratch) {
    const link_receiver *receiver = p->model->estimator->receiver;
    const link_propagation *propagation = receiver->propagation;
    const link_grid *grid = receiver->grid;
    cplx *along = TAKE(scratch, cplx, grid->used);
    double power[MAX_PATHS], all = 0, apart = 0, weights = 0;
    fading_path_powers(propagation, power);
    for (int path = 0;
         along && path < propagation->profile.count && !cancelled(p->model->estimator->cancel);
         path++) {
        const double mean =
            path == fading_direct_path(propagation) ? fading_mean_power(propagation) : 0;
        const double weight = power[path] - mean * (1 - fading_mean_missed(propagation));
        probe_oscillator(p, path, is_smoothed);
        for (int k = 0; k < grid->used; k++)
            along[k] += weight * p->errors[k] *
                        fading_steering(propagation, path, grid_used_subcarrier(grid, k));
        all += power[path] * linalg_energy(p->errors, grid->used);
        apart += weight * linalg_energy(p->errors, grid->used);
        weights += weight;
    }
    return all > 0 && weights > 0 ? 1 - (apart - linalg_energy(along, grid->used) / weights) / all
                                  : 1;
}

bool leaks_probe(noise_model *m, fft *plan, arena *memory, arena *scratch, imlab_error *error) {
    const estimator *e = m->estimator;
    const link_receiver *receiver = e->receiver;
    m->data_leak = interference_between_symbols(receiver->propagation) * receiver->modem->activity;
    m->component_leaks = TAKE(memory, double, e->covariance.rank);
    prober p = {m,
                plan,
                TAKE(scratch, cplx, receiver->grid->nfft),
                TAKE(scratch, cplx, PROBES_AT_A_TIME * receiver->grid->used),
                TAKE(scratch, cplx, PROBES_AT_A_TIME * e->covariance.rank),
                0};
    if (!arena_check(memory, error) || !arena_check(scratch, error))
        return false;
    probe_paths(&p);
    if (e->covariance.rank && propagation_has_taps(receiver->propagation) &&
        radio_has_oscillator(receiver->radio))
        m->leak_share *= share_along_h(&p, true, scratch) / share_along_h(&p, false, scratch);
    return arena_check(scratch, error);
}
