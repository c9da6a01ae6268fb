#include "channel/noise.h"

#include "base/linalg.h"
#include "channel/amplifier.h"
#include "channel/fading.h"
#include "channel/interference.h"
#include "channel/ofdm.h"
#include "channel/oscillator.h"
#include <stdlib.h>

/* How the mean turns of a carrier in two FFT windows correlate, if they are some symbols apart. */
static double window_coherence(const imlab_link *link, double shift, int symbols) {
    if (!link_has_oscillator(link) && shift == 0)
        return 1;
    double sum = 0, apart = (double)symbols * link_symbol_length(link);
    for (int lag = 1 - link->nfft; lag < link->nfft; lag++)
        sum += (link->nfft - abs(lag)) * oscillator_coherence(link, shift, apart + lag);
    return sum / link->nfft / link->nfft;
}

/* E[H(s + symbols) H*(s)]. Jakes fading correlates by J0. */
static double correlation_over(const imlab_link *link, bool with_doppler, int symbols) {
    return fading_scattered_power(link) * j0(with_doppler * link_doppler_radians(link) * symbols) *
               window_coherence(link, 0, symbols) +
           fading_mean_power(link) *
               window_coherence(link, with_doppler * fading_direct_share(link) * link->doppler,
                                symbols);
}

/* The symbols from an antenna's opening training to a symbol of data, for each case of both. */
static int elapsed_in(const imlab_link *link, int number) {
    return link->training + number / link->tx - number % link->tx;
}

/* The estimate is (1 - late) h(0) + late h(distance). */
static double lateness(const imlab_link *link, int elapsed) {
    return link->closing ? (double)elapsed / estimator_training_distance(link) : 0;
}

static double training_weight(const imlab_link *link) {
    double sum = 0;
    for (int i = 0, cases = link->tx * link->symbols; i < cases; i++) {
        double late = lateness(link, elapsed_in(link, i));
        sum += ((1 - late) * (1 - late) + late * late) / cases;
    }
    return sum;
}

/* The share of H's power that is left on a straight line between the trainings. */
static double kept_on_chord(const noise_model *m) {
    const imlab_link *link = m->estimator->link;
    double apart = correlation_over(link, true, estimator_training_distance(link)) / m->h_power;
    return m->training_weight + (1 - m->training_weight) * apart;
}

/* The power of what the straight line misses, and of the part of that which is a multiple of the
 * line itself. Both are shares of the fading power. */
typedef struct {
    double whole, along_line;
} tracking;

static tracking measure_tracking(const imlab_link *link, bool with_doppler) {
    const int distance = estimator_training_distance(link), cases = link->tx * link->symbols;
    const double power = correlation_over(link, with_doppler, 0),
                 unit = estimator_fading_power(link);
    double lost[MAX_TX + MAX_SYMBOLS + 1] = {0}; /* by the lag */
    tracking sum = {0};
    for (int lag = 1; link->closing && lag <= distance; lag++)
        lost[lag] = (power - correlation_over(link, with_doppler, lag)) / unit;
    for (int i = 0; link->closing && i < cases; i++) {
        const int elapsed = elapsed_in(link, i);
        const double late = lateness(link, elapsed), early = 1 - late;
        const double drift = early * lost[elapsed] + late * lost[distance - elapsed];
        const double sag = 2 * early * late * lost[distance];
        sum.whole += fmax(0, 2 * drift - sag) / cases;
        sum.along_line += pow(sag - drift, 2) / fmax(power / unit - sag, NEGLIGIBLE_POWER) / cases;
    }
    return sum;
}

/* The chirp visits each subcarrier at its own time. So a fault in time, such as a few lost samples,
 * does not reach the estimate as white noise, and LMMSE keeps most of it. To learn how much, probes
 * send the pilots through each path's faults. */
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
                              e->link->used, rank);
    for (int i = 0; i < p->waiting * rank; i++)
        p->model->component_leaks[i % rank] += energy(p->components[i]);
    p->waiting = 0;
}

/* Fills p->samples with the pilots, delayed cyclically. */
static void send_pilots(prober *p, double delay) {
    const estimator *e = p->model->estimator;
    const imlab_link *link = e->link;
    ZERO(p->samples, link->nfft);
    for (int k = 0; k < link->used; k++) {
        int at = link_used_subcarrier(link, k);
        p->samples[at] = e->chirp[k] * phasor(-delay * link_frequency(link, at) / link->nfft);
    }
    ofdm_modulate(link, p->plan, p->samples, p->samples, 1);
}

/* Fills error[used], conjugated, with what least squares makes of p->samples at this power. */
static void estimate_probe(prober *p, double power, cplx *error) {
    const estimator *e = p->model->estimator;
    const imlab_link *link = e->link;
    ofdm_demodulate(link, p->plan, p->samples, p->samples, sqrt(power));
    for (int k = 0; k < link->used; k++)
        error[k] = e->chirp[k] * conj(p->samples[link_used_subcarrier(link, k)]);
}

static void add_probe(prober *p, double power) {
    const int used = p->model->estimator->link->used;
    cplx *error = p->errors + p->waiting * used;
    estimate_probe(p, power, error);
    p->model->pilot_leak += linalg_energy(error, used);
    if (++p->waiting == PROBES_AT_A_TIME)
        project_probes(p);
}

/* Within one symbol a moving gain is close to a straight line around its mean. */
static void load_motion(prober *p, double delay) {
    double nfft = p->model->estimator->link->nfft, rms = sqrt((nfft * nfft - 1) / 12);
    send_pilots(p, delay);
    for (int i = 0; i < nfft; i++)
        p->samples[i] *= (i - 0.5 * (nfft - 1)) / rms;
}

static void probe_window_start(prober *p, double delay, int samples, double power) {
    send_pilots(p, delay);
    ZERO(p->samples + samples, p->model->estimator->link->nfft - samples);
    add_probe(p, power);
}

/* Phase noise leaks anew in each training, so the line between the two averages it. */
static double leak_of_motion(const noise_model *m, band_extent band) {
    const imlab_link *link = m->estimator->link;
    return fmax(0, interference_of_motion(link, band) -
                       (1 - m->training_weight) * interference_of_phase_noise(link, band));
}

/* A late path loses the start of its pilots, and brings the end of the symbol before: for all
 * antennas but the first, that is another antenna's pilots. */
static void probe_paths(prober *p) {
    const estimator *e = p->model->estimator;
    const imlab_link *link = e->link;
    double power[MAX_PATHS], share[MAX_PATHS], moving = leak_of_motion(p->model, ALL_SUBCARRIERS);
    fading_path_powers(link, power);
    estimator_path_shares(link, share);
    if (moving > 0 && !link_has_taps(link)) /* there the leak is white */
        p->model->white_leak +=
            leak_of_motion(p->model, USED_SUBCARRIERS) / p->model->training_weight;
    for (int path = 0; path < link->profile.count && !cancelled(e->cancel); path++) {
        double delay = link->profile.delay[path];
        int late = interference_late_samples(link, path);
        if (moving > 0) {
            load_motion(p, delay);
            add_probe(p, moving * share[path]);
        }
        if (late) {
            p->model->learnt_loss +=
                2 * power[path] * pow((double)late / link->nfft, 2) / fading_power(link);
            probe_window_start(p, delay, late, power[path]);
            probe_window_start(p, delay - link->cp, late, power[path] * (link->tx - 1) / link->tx);
        }
    }
    project_probes(p);
}

/* Leaves in p->errors, conjugated, what a turning gain on one path does to the estimate. */
static void probe_turning(prober *p, int path, bool is_smoothed) {
    const estimator *e = p->model->estimator;
    const covariance *c = &e->covariance;
    load_motion(p, e->link->profile.delay[path]);
    estimate_probe(p, 1, p->errors);
    if (!is_smoothed)
        return;
    linalg_multiply(p->errors, c->basis, p->components, 1, e->link->used, c->rank);
    for (int k = 0; k < e->link->used; k++)
        p->errors[k] = linalg_overlap(p->components, c->basis + k * c->rank, c->rank);
}

/* The share of that leak which H's columns span. Smoothing cuts each path's leak differently, and
 * so changes it. */
static double share_along_h(prober *p, bool is_smoothed, arena *scratch) {
    const imlab_link *link = p->model->estimator->link;
    cplx *along = TAKE(scratch, cplx, link->used);
    double power[MAX_PATHS], all = 0, apart = 0, weights = 0;
    fading_path_powers(link, power);
    for (int path = 0;
         along && path < link->profile.count && !cancelled(p->model->estimator->cancel); path++) {
        const double mean = path == fading_direct_path(link) ? fading_mean_power(link) : 0;
        const double weight = power[path] - mean * (1 - fading_mean_missed(link));
        probe_turning(p, path, is_smoothed);
        for (int k = 0; k < link->used; k++)
            along[k] +=
                weight * p->errors[k] * fading_steering(link, path, link_used_subcarrier(link, k));
        all += power[path] * linalg_energy(p->errors, link->used);
        apart += weight * linalg_energy(p->errors, link->used);
        weights += weight;
    }
    return all > 0 && weights > 0 ? 1 - (apart - linalg_energy(along, link->used) / weights) / all
                                  : 1;
}

static bool model_training(noise_model *m, fft *plan, arena *memory, arena *scratch,
                           imlab_error *error) {
    const estimator *e = m->estimator;
    const imlab_link *link = e->link;
    m->training_weight = training_weight(link);
    /* All that the line misses of an oscillator is a multiple of H. */
    const tracking all = measure_tracking(link, true), turning = measure_tracking(link, false);
    m->tracking_error = all.whole;
    m->tracking_through_h = fmin(all.whole, turning.whole - turning.along_line + all.along_line);
    m->chord = kept_on_chord(m);
    m->data_leak = interference_of_echoes(link) * link->activity;
    m->component_leaks = TAKE(memory, double, e->covariance.rank);
    prober p = {m,
                plan,
                TAKE(scratch, cplx, link->nfft),
                TAKE(scratch, cplx, PROBES_AT_A_TIME * link->used),
                TAKE(scratch, cplx, PROBES_AT_A_TIME * e->covariance.rank),
                0};
    if (!arena_check(memory, error) || !arena_check(scratch, error))
        return false;
    probe_paths(&p);
    if (e->covariance.rank && link_has_taps(link) && link_has_oscillator(link))
        m->leak_share *= share_along_h(&p, true, scratch) / share_along_h(&p, false, scratch);
    return arena_check(scratch, error);
}

static void model_data(noise_model *m, fft *plan, arena *scratch) {
    const imlab_link *link = m->estimator->link;
    const double leak = interference_power(link);
    const double distortion =
        link_total_power(link) * fading_power(link) * amplifier_distortion(link);
    const double leak_through_h = leak > 0 ? interference_through_h(link, plan, scratch) : 0;
    m->distortion = distortion;
    m->interference = leak + distortion;
    m->through_h = leak_through_h + distortion;
    m->leak_share = leak > 0 ? leak_through_h / leak : 0;
    m->h_power = correlation_over(link, false, 0);
}

bool noise_model_prepare(noise_model *m, const estimator *e, fft *plan, arena *memory,
                         imlab_error *error) {
    *m = (noise_model){.estimator = e};
    if (e->link->receiver_noise == NOISE_THERMAL)
        return true;
    arena scratch = {0};
    model_data(m, plan, &scratch);
    bool ok = arena_check(&scratch, error) &&
              (!e->link->training || model_training(m, plan, memory, &scratch, error));
    arena_free(&scratch);
    return ok && (!cancelled(e->cancel) || FAIL_CANCELLED(error));
}

/* Which causes of the estimate's error are counted, beside the noise in the training. */
typedef struct {
    double tracking_error, leak_share;
} causes;

/* LMMSE keeps the share l / (l + noise) of a component of power l, and of the errors on it. */
static double component_error(const noise_model *m, causes counted, double power, double noise,
                              double errors) {
    double kept = power / (power + noise), lost = noise / (power + noise);
    return (lost * lost - kept * counted.leak_share * m->learnt_loss) * power +
           kept * kept * (errors + power * counted.tracking_error);
}

/* What the estimate of one pair with transmit antenna t adds to the noise. */
static double pair_error(const noise_model *m, training_conditions given, causes counted, int t) {
    const estimator *e = m->estimator;
    const imlab_link *link = e->link;
    const int rank = e->covariance.rank;
    const double noise = given.n0 / link->pilot_energy[t];
    const double leak = m->data_leak / link->pilot_energy[t] + m->white_leak;
    const double white = (noise + counted.leak_share * leak) * m->training_weight;
    if (link->estimator == ESTIMATOR_LS)
        return white + estimator_fading_power(link) * counted.tracking_error +
               counted.leak_share *
                   (m->pilot_leak / link->used - fading_power(link) * m->learnt_loss);
    double sum = (link->used - rank) *
                 component_error(m, counted, estimator_expects(e, given, rank), noise, white);
    for (int i = 0; i < rank; i++)
        sum += component_error(m, counted, estimator_expects(e, given, i), noise,
                               white + counted.leak_share * m->component_leaks[i]);
    return sum / link->used;
}

static double estimation_error(const noise_model *m, training_conditions given, causes counted) {
    const imlab_link *link = m->estimator->link;
    double sum = 0;
    for (int t = 0; link->receiver_noise == NOISE_TOTAL && t < link->training; t++)
        sum += link->antenna_power[t] * pair_error(m, given, counted, t);
    return sum;
}

double noise_model_variance(const noise_model *m, training_conditions given) {
    return given.n0 + m->interference + noise_of_csi_error(m->estimator->link) +
           estimation_error(m, given, (causes){m->tracking_error, 1});
}

/* An estimate's error comes through H too where it is a phase that was missed, or a leak. But the
 * receiver can only whiten by the estimate, whose own white error leads away from H. */
whitening noise_model_whitening(const noise_model *m, training_conditions given, double from_stage,
                                double power_gain) {
    const imlab_link *link = m->estimator->link;
    double through_h = m->through_h + from_stage, h_power = m->h_power;
    if (link->training && (through_h > 0 || m->tracking_through_h > 0)) {
        const double whole = estimation_error(m, given, (causes){m->tracking_error, 1});
        const double coherent =
            estimation_error(m, given, (causes){m->tracking_through_h, m->leak_share}) -
            estimation_error(m, given, (causes){0, 0});
        const double of_pair = (whole - coherent) / link_total_power(link);
        h_power = m->chord * h_power + (link->estimator == ESTIMATOR_LS ? of_pair : 0);
        through_h = (through_h + coherent) * (1 - of_pair / h_power);
    }
    return whitening_design(link, (noise_budget){noise_model_variance(m, given), through_h,
                                                 m->distortion + from_stage, h_power * power_gain});
}
