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
static double correlation_over(const imlab_link *link, int symbols) {
    return fading_scattered_power(link) * j0(link_doppler_radians(link) * symbols) *
               window_coherence(link, 0, symbols) +
           fading_mean_power(link) *
               window_coherence(link, fading_direct_share(link) * link->doppler, symbols);
}

/* The estimate is (1 - share) h(0) + share h(distance). */
static void measure_tracking(noise_model *m, const imlab_link *link) {
    int distance = estimator_training_distance(link), cases = link->tx * link->symbols;
    double lost[MAX_TX + MAX_SYMBOLS + 1] = {0}, whole = correlation_over(link, 0); /* by the lag */
    for (int lag = 1; link->closing && lag <= distance; lag++)
        lost[lag] = (whole - correlation_over(link, lag)) / estimator_fading_power(link);
    for (int i = 0; i < cases; i++) {
        int elapsed = link->training + i / link->tx - i % link->tx;
        double late = link->closing ? (double)elapsed / distance : 0, early = 1 - late;
        double error =
            early * lost[elapsed] + late * lost[distance - elapsed] - early * late * lost[distance];
        m->tracking_error += fmax(0, 2 * error) / cases;
        m->training_weight += (early * early + late * late) / cases;
    }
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

/* Adds what least squares makes of p->samples, which come with this power. */
static void add_probe(prober *p, double power) {
    const estimator *e = p->model->estimator;
    const imlab_link *link = e->link;
    cplx *error = p->errors + p->waiting * link->used;
    ofdm_demodulate(link, p->plan, p->samples, p->samples, sqrt(power));
    for (int k = 0; k < link->used; k++) {
        error[k] = e->chirp[k] * conj(p->samples[link_used_subcarrier(link, k)]);
        p->model->pilot_leak += energy(error[k]);
    }
    if (++p->waiting == PROBES_AT_A_TIME)
        project_probes(p);
}

/* Within one symbol a moving gain is close to a straight line around its mean. */
static void probe_motion(prober *p, double delay, double power) {
    double nfft = p->model->estimator->link->nfft, rms = sqrt((nfft * nfft - 1) / 12);
    send_pilots(p, delay);
    for (int i = 0; i < nfft; i++)
        p->samples[i] *= (i - 0.5 * (nfft - 1)) / rms;
    add_probe(p, power);
}

static void probe_window_start(prober *p, double delay, int samples, double power) {
    send_pilots(p, delay);
    ZERO(p->samples + samples, p->model->estimator->link->nfft - samples);
    add_probe(p, power);
}

/* A late path loses the start of its pilots, and brings the end of the symbol before: for all
 * antennas but the first, that is another antenna's pilots. */
static void probe_paths(prober *p) {
    const estimator *e = p->model->estimator;
    const imlab_link *link = e->link;
    double power[MAX_PATHS], share[MAX_PATHS],
        moving = interference_of_motion(link, ALL_SUBCARRIERS);
    fading_path_powers(link, power);
    estimator_path_shares(link, share);
    if (moving > 0 && !link_has_taps(link)) /* there the leak is white */
        p->model->white_leak +=
            interference_of_motion(link, USED_SUBCARRIERS) / p->model->training_weight;
    for (int path = 0; path < link->profile.count && !cancelled(e->cancel); path++) {
        double delay = link->profile.delay[path];
        int late = interference_late_samples(link, path);
        if (moving > 0)
            probe_motion(p, delay, moving * share[path]);
        if (late) {
            p->model->learnt_loss +=
                2 * power[path] * pow((double)late / link->nfft, 2) / fading_power(link);
            probe_window_start(p, delay, late, power[path]);
            probe_window_start(p, delay - link->cp, late, power[path] * (link->tx - 1) / link->tx);
        }
    }
    project_probes(p);
}

bool noise_model_prepare(noise_model *m, const estimator *e, fft *plan, arena *memory,
                         imlab_error *error) {
    const imlab_link *link = e->link;
    *m = (noise_model){.estimator = e};
    if (link->receiver_noise == NOISE_THERMAL)
        return true;
    m->interference = interference_power(link) +
                      link_total_power(link) * fading_power(link) * amplifier_distortion(link);
    if (!link->training)
        return true;
    measure_tracking(m, link);
    m->data_leak = interference_of_echoes(link) * link->activity;
    m->component_leaks = TAKE(memory, double, e->covariance.rank);
    arena scratch = {0};
    prober p = {m,
                plan,
                TAKE(&scratch, cplx, link->nfft),
                TAKE(&scratch, cplx, PROBES_AT_A_TIME * link->used),
                TAKE(&scratch, cplx, PROBES_AT_A_TIME * e->covariance.rank),
                0};
    bool ok = arena_check(memory, error) && arena_check(&scratch, error);
    if (ok)
        probe_paths(&p);
    arena_free(&scratch);
    return ok && (!cancelled(e->cancel) || FAIL_CANCELLED(error));
}

/* LMMSE keeps the share l / (l + noise) of a component of power l, and of the errors on it. */
static double component_error(const noise_model *m, double power, double noise, double errors) {
    double kept = power / (power + noise), lost = noise / (power + noise);
    return (lost * lost - kept * m->learnt_loss) * power +
           kept * kept * (errors + power * m->tracking_error);
}

/* What the estimate of one pair with transmit antenna t adds to the noise. */
static double estimation_error(const noise_model *m, int t, training_conditions given) {
    const imlab_link *link = m->estimator->link;
    const covariance *c = &m->estimator->covariance;
    double noise = given.n0 / link->pilot_energy[t], fading = estimator_fading_power(link);
    double leak = m->data_leak / link->pilot_energy[t] + m->white_leak, sum = 0;
    double white = (noise + leak) * m->training_weight;
    if (link->estimator == ESTIMATOR_LS)
        return white + fading * m->tracking_error + m->pilot_leak / link->used -
               fading_power(link) * m->learnt_loss;
    sum = (link->used - c->rank) *
          component_error(m, estimator_expects(m->estimator, given, c->rank), noise, white);
    for (int i = 0; i < c->rank; i++)
        sum += component_error(m, estimator_expects(m->estimator, given, i), noise,
                               white + m->component_leaks[i]);
    return sum / link->used;
}

double noise_model_variance(const noise_model *m, training_conditions given) {
    const imlab_link *link = m->estimator->link;
    if (link->receiver_noise == NOISE_THERMAL || !link->training)
        return given.n0 + m->interference + noise_of_csi_error(link);
    double variance = given.n0 + m->interference;
    for (int t = 0; t < link->tx; t++)
        variance += link->antenna_power[t] * estimation_error(m, t, given);
    return variance;
}
