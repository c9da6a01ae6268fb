#include "channel/noise.h"

#include "channel/amplifier.h"
#include "channel/fading.h"
#include "channel/interference.h"
#include "channel/leaks.h"
#include "channel/tracking.h"

/* The share of H's power that is left on a straight line between the trainings. */
static double kept_on_chord(const noise_model *m) {
    const imlab_link *link = m->estimator->link;
    double apart = tracking_correlation(link, true, estimator_training_distance(link)) / m->h_power;
    return m->training_weight + (1 - m->training_weight) * apart;
}

static bool model_training(noise_model *m, fft *plan, arena *memory, arena *scratch,
                           imlab_error *error) {
    const imlab_link *link = m->estimator->link;
    m->training_weight = tracking_weight(link);
    /* All that the line misses of an oscillator is a multiple of H. */
    const tracking all = tracking_measure(link, true), turning = tracking_measure(link, false);
    m->tracking_error = all.whole;
    m->tracking_through_h = fmin(all.whole, turning.whole - turning.along_line + all.along_line);
    m->chord = kept_on_chord(m);
    return leaks_probe(m, plan, memory, scratch, error);
}

static void model_data(noise_model *m, fft *plan, arena *scratch) {
    const imlab_link *link = m->estimator->link;
    const double leak = interference_power(link);
    const double distortion =
        modem_total_power(&link->modem) * fading_power(link) * amplifier_distortion(link);
    const double leak_through_h = leak > 0 ? interference_through_h(link, plan, scratch) : 0;
    m->distortion = distortion;
    m->interference = leak + distortion;
    m->through_h = leak_through_h + distortion;
    m->leak_share = leak > 0 ? leak_through_h / leak : 0;
    m->h_power = tracking_correlation(link, false, 0);
}

bool noise_model_prepare(noise_model *m, const estimator *e, fft *plan, arena *memory,
                         imlab_error *error) {
    *m = (noise_model){.estimator = e};
    if (e->link->receiver.receiver_noise == NOISE_THERMAL)
        return true;
    arena scratch = {0};
    model_data(m, plan, &scratch);
    bool ok = arena_check(&scratch, error) &&
              (!e->link->grid.training || model_training(m, plan, memory, &scratch, error));
    arena_free(&scratch);
    return ok && (!cancelled(e->cancel) || FAIL_CANCELLED(error));
}

/* Which causes of the estimate's error are counted, beside the white noise in the training. */
typedef struct {
    double tracking_error, leak_share, distortion;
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
    const double noise = estimator_noise(link, given, t);
    const double leak = m->data_leak / link->radio.pilot_energy[t] + m->white_leak;
    const double white = ((given.n0 + counted.distortion) / link->radio.pilot_energy[t] +
                          counted.leak_share * leak) *
                         m->training_weight;
    if (link->receiver.estimator == ESTIMATOR_LS)
        return white + estimator_fading_power(link) * counted.tracking_error +
               counted.leak_share *
                   (m->pilot_leak / link->grid.used - fading_power(link) * m->learnt_loss);
    double sum = (link->grid.used - rank) *
                 component_error(m, counted, estimator_expects(e, given, rank), noise, white);
    for (int i = 0; i < rank; i++)
        sum += component_error(m, counted, estimator_expects(e, given, i), noise,
                               white + counted.leak_share * m->component_leaks[i]);
    return sum / link->grid.used;
}

static double estimation_error(const noise_model *m, training_conditions given, causes counted) {
    const imlab_link *link = m->estimator->link;
    double sum = 0;
    for (int t = 0; link->receiver.receiver_noise == NOISE_TOTAL && t < link->grid.training; t++)
        sum += link->modem.antenna_power[t] * pair_error(m, given, counted, t);
    return sum;
}

double noise_model_variance(const noise_model *m, training_conditions given) {
    return given.n0 + m->interference + given.on_data + noise_of_csi_error(m->estimator->link) +
           estimation_error(m, given, (causes){m->tracking_error, 1, given.on_training});
}

/* An estimate's error comes through H too where it is a phase that was missed, or a leak. But the
 * receiver can only whiten by the estimate, whose own white error leads away from H. */
whitening noise_model_whitening(const noise_model *m, training_conditions given,
                                double power_gain) {
    const imlab_link *link = m->estimator->link;
    if (link->receiver.receiver_noise == NOISE_THERMAL)
        return (whitening){0};
    double through_h = m->through_h + given.on_data, h_power = m->h_power;
    if (link->grid.training && (through_h > 0 || m->tracking_through_h > 0)) {
        const double whole =
            estimation_error(m, given, (causes){m->tracking_error, 1, given.on_training});
        const double coherent =
            estimation_error(m, given,
                             (causes){m->tracking_through_h, m->leak_share, given.on_training}) -
            estimation_error(m, given, (causes){0});
        const double of_pair = (whole - coherent) / modem_total_power(&link->modem);
        h_power = m->chord * h_power + (link->receiver.estimator == ESTIMATOR_LS ? of_pair : 0);
        through_h = (through_h + coherent) * (1 - of_pair / h_power);
    }
    return whitening_design(link,
                            (noise_budget){noise_model_variance(m, given), through_h,
                                           m->distortion + given.on_data, h_power * power_gain});
}
