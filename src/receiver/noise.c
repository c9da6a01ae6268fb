#include "receiver/noise.h"

#include "channel/amplifier.h"
#include "channel/fading.h"
#include "channel/interference.h"
#include "receiver/leaks.h"
#include "receiver/tracking.h"

/* The share of H's power that is left on a straight line between the trainings. */
static double kept_on_chord(const noise_model *m) {
    const link_receiver *receiver = m->estimator->receiver;
    double apart =
        tracking_correlation(receiver, true, grid_training_distance(receiver->grid)) / m->h_power;
    return m->training_weight + (1 - m->training_weight) * apart;
}

static bool model_training(noise_model *m, fft *plan, arena *memory, arena *scratch,
                           imlab_error *error) {
    const link_receiver *receiver = m->estimator->receiver;
    m->training_weight = tracking_weight(receiver->grid);
    /* All that the line misses of an oscillator is a multiple of H. */
    const tracking all = tracking_measure(receiver, true),
                   turning = tracking_measure(receiver, false);
    m->tracking_error = all.whole;
    m->tracking_through_h = fmin(all.whole, turning.whole - turning.along_line + all.along_line);
    m->chord = kept_on_chord(m);
    return leaks_probe(m, plan, memory, scratch, error);
}

static double distortion_power(const link_receiver *receiver) {
    return modem_total_power(receiver->modem) * grid_load(receiver->grid) *
           fading_power(receiver->propagation) * amplifier_distortion(receiver->radio);
}

static bool models_training(const link_receiver *receiver) {
    return receiver->estimator && !estimator_errs_by_cell(receiver);
}

static void model_data(noise_model *m, fft *plan, arena *scratch) {
    const link_receiver *receiver = m->estimator->receiver;
    const double all = interference_power(receiver), leak = interference_left(receiver);
    const double distortion = distortion_power(receiver);
    const double leak_through_h =
        leak > 0 ? interference_through_h(receiver, plan, scratch) * (leak / all) : 0;
    m->distortion = distortion;
    m->interference = leak + distortion;
    m->through_h = leak_through_h + distortion;
    m->leak_share = leak > 0 ? leak_through_h / leak : 0;
    m->h_power = tracking_correlation(receiver, false, 0);
}

bool noise_model_prepare(noise_model *m, const estimator *e, arena *memory, imlab_error *error) {
    const link_receiver *receiver = e->receiver;
    *m = (noise_model){.estimator = e};
    if (receiver->grid->pilot_spacing)
        m->on_pilots = interference_power(receiver) + distortion_power(receiver);
    if (receiver->receiver_noise == NOISE_THERMAL)
        return true;
    fft *plan = fft_open(receiver->grid->nfft, error);
    if (!plan)
        return false;
    arena scratch = {0};
    model_data(m, plan, &scratch);
    bool ok = arena_check(&scratch, error) &&
              (!models_training(receiver) || model_training(m, plan, memory, &scratch, error));
    arena_free(&scratch);
    fft_close(plan);
    return ok && (!cancelled(e->cancel) || FAIL_CANCELLED(error));
}

/* Which causes of the estimate's error are counted, beside the white noise in the training. */
typedef struct {
    double tracking_error, leak_share, distortion;
} causes;

/* What the estimate of one pair with transmit antenna t adds to the noise. */
static double pair_error(const noise_model *m, training_conditions given, causes counted, int t) {
    const estimator *e = m->estimator;
    const double pilot = e->receiver->radio->pilot_energy[t];
    const double leak = m->data_leak / pilot + m->white_leak;
    const least_squares_error raw = {
        .white = ((given.n0 + counted.distortion) / pilot + counted.leak_share * leak) *
                 m->training_weight,
        .tracking = counted.tracking_error,
        .leak_share = counted.leak_share,
        .leak = m->pilot_leak / e->receiver->grid->used,
        .leak_along = m->component_leaks,
        .learnt_loss = m->learnt_loss,
    };
    return e->receiver->estimator->error(e, given, t, &raw);
}

static double estimation_error(const noise_model *m, training_conditions given, causes counted) {
    const link_receiver *receiver = m->estimator->receiver;
    double sum = 0;
    for (int t = 0;
         receiver->receiver_noise == NOISE_TOTAL && models_training(receiver) && t < receiver->tx;
         t++)
        sum += receiver->modem->antenna_power[t] * pair_error(m, given, counted, t);
    return sum;
}

double noise_model_mse(const noise_model *m, training_conditions given) {
    double sum = 0;
    for (int t = 0, tx = m->estimator->receiver->tx; t < tx; t++)
        sum += pair_error(m, given, (causes){m->tracking_error, 1, given.on_training}, t) / tx;
    return sum;
}

double noise_model_variance(const noise_model *m, training_conditions given) {
    return given.n0 + m->interference + given.on_data + given.cell_error +
           noise_of_csi_error(m->estimator->receiver) +
           estimation_error(m, given, (causes){m->tracking_error, 1, given.on_training});
}

double noise_model_missed_turn(const noise_model *m, training_conditions given) {
    const link_receiver *receiver = m->estimator->receiver;
    return fmin(given.cell_error, modem_total_power(receiver->modem) *
                                      fading_power(receiver->propagation) *
                                      m->estimator->missed_turn);
}

/* An estimate's error comes through H too where it is a phase that was missed, or a leak. But the
 * receiver can only whiten by the estimate, whose own white error leads away from H. */
whitening noise_model_whitening(const noise_model *m, training_conditions given,
                                double power_gain) {
    const link_receiver *receiver = m->estimator->receiver;
    if (receiver->receiver_noise == NOISE_THERMAL)
        return (whitening){0};
    double through_h = m->through_h + given.on_data, h_power = m->h_power;
    if (models_training(receiver) && (through_h > 0 || m->tracking_through_h > 0)) {
        const double whole =
            estimation_error(m, given, (causes){m->tracking_error, 1, given.on_training});
        const double coherent =
            estimation_error(m, given,
                             (causes){m->tracking_through_h, m->leak_share, given.on_training}) -
            estimation_error(m, given, (causes){0});
        const double of_pair = (whole - coherent) / modem_total_power(receiver->modem);
        h_power = m->chord * h_power + (receiver->estimator->is_unbiased ? of_pair : 0);
        through_h = (through_h + coherent) * (1 - of_pair / h_power);
    } else if (given.cell_error > 0) {
        const double coherent = noise_model_missed_turn(m, given);
        const double of_pair = (given.cell_error - coherent) / modem_total_power(receiver->modem);
        h_power += receiver->estimator->is_unbiased ? of_pair : 0;
        through_h = (through_h + coherent) * fmax(0, 1 - of_pair / h_power);
    }
    return whitening_design(receiver,
                            (noise_budget){noise_model_variance(m, given), through_h,
                                           m->distortion + given.on_data, h_power * power_gain});
}
