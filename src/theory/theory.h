/* Bit error rates from formulas: the paper's bounds, and closed forms. */
#ifndef THEORY_THEORY_H
#define THEORY_THEORY_H

#include "link/link.h"
#include "scheme/scheme.h"

enum { THEORY_ML_BOUND, THEORY_MMSE_BOUND, THEORY_MMSE_SEMI, THEORY_EXACT, THEORY_MSE };

extern const char *const theory_names[];

typedef struct {
    const imlab_link *link;
    const double *snr; /* [count], in dB */
    int count;
    cancel_flag cancel;
} theory_request;

typedef struct {
    double *ber;              /* [count]; for THEORY_MSE, the error of the receiver's H */
    bool ignores_correlation; /* the formula takes the link's correlated subcarriers for independent
                               */
    bool whitens_interference; /* it takes interference or distortion on the pilots for white noise
                                */
} theory_answer;

/* Fills the answer, or says why this kind does not apply to the link. */
bool theory_curve(int kind, const theory_request *request, theory_answer *answer,
                  imlab_error *error);

/* The largest correlation between two subcarriers of a subblock. */
double subblock_correlation(const link_propagation *propagation);

/* The paper takes its own links for independent: they have 0.14 for N = 4, and 0.18 for N = 8. */
static inline bool subcarriers_are_correlated(const link_propagation *propagation) {
    return propagation->channel != CHANNEL_AWGN && subblock_correlation(propagation) > 0.2;
}

/* What theory_curve chooses among. They take the link's fitness for granted. */
bool union_bound(const theory_request *request, int streams, int order, theory_answer *answer,
                 imlab_error *error);
bool semi_analytic(const theory_request *request, double *ber, imlab_error *error);
bool mse_curve(const theory_request *request, double *mse, imlab_error *error);

/* Why that does not apply, or NULL. */
const char *mse_obstacle(const link_receiver *receiver);

/* Gray rectangular QAM at a mean symbol SNR of `snr` on each of `branches` Rayleigh branches,
 * or with branches = 0 at exactly that SNR. */
double qam_ber(const constellation *c, double snr, int branches);

static inline double q_function(double x) {
    return 0.5 * erfc(x * M_SQRT1_2);
}

#endif
