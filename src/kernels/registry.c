#include "kernels/registry.h"

#include "detect/parts/word_list.h"

extern const detector_kind mmse_llr_detector, mmse_detector, zf_detector, osic_detector,
    ml_detector, near_ml_detector, k_best_detector, greedy_detector;
extern const code_kind conv_1_2_code, ldpc_1_2_code;

extern const detector_kernel linear_kernel PER_ISA(linear_kernel);
extern const detector_kernel osic_kernel PER_ISA(osic_kernel);
extern const detector_kernel informed_osic_kernel PER_ISA(informed_osic_kernel);
extern const detector_kernel ml_kernel PER_ISA(ml_kernel);
extern const detector_kernel ml_words_kernel PER_ISA(ml_words_kernel);
extern const detector_kernel near_ml_kernel PER_ISA(near_ml_kernel);
extern const detector_kernel k_best_kernel PER_ISA(k_best_kernel);
extern const detector_kernel k_best_words_kernel PER_ISA(k_best_words_kernel);
extern const detector_kernel cancelling_kernel PER_ISA(cancelling_kernel);
extern const detector_kernel greedy_kernel PER_ISA(greedy_kernel);
extern const code_kernel viterbi_kernel PER_ISA(viterbi_kernel);
extern const code_kernel ldpc_kernel PER_ISA(ldpc_kernel);

static const struct {
    const detector_kind *kind;
    const detector_kernel *of_patterns, *of_trellis; /* by the scheme's trait */
    const detector_kernel *informed;                 /* with priors */
} detectors[] = {
    {&mmse_llr_detector, &linear_kernel, &linear_kernel, &cancelling_kernel},
    {&mmse_detector, &linear_kernel, &linear_kernel, &cancelling_kernel},
    {&zf_detector, &linear_kernel, &linear_kernel},
    {&osic_detector, &osic_kernel, &osic_kernel, &informed_osic_kernel},
    {&ml_detector, &ml_kernel, &ml_words_kernel, &ml_words_kernel},
    {&near_ml_detector, &near_ml_kernel, NULL},
    {&k_best_detector, &k_best_kernel, &k_best_words_kernel, &k_best_words_kernel},
    {&greedy_detector, &greedy_kernel, NULL},
};

/* One kind stands for all the rates that share its decoder. */
static const struct {
    const code_kind *kind;
    const code_kernel *kernel;
} codes[] = {
    {&conv_1_2_code, &viterbi_kernel},
    {&ldpc_1_2_code, &ldpc_kernel},
};

/* k-best's list of words for all antennas has no vector form, but ml's will do where they agree. */
static const detector_kind *kind_in_lanes(const link_receiver *receiver) {
    if (receiver->detector != &k_best_detector || !modem_is_joint(receiver->modem))
        return receiver->detector;
    return word_list_is_exact(receiver) && receiver->modem->by_subcarrier.section ? &ml_detector
                                                                                  : NULL;
}

const detector_kernel *detector_kernel_for(const link_receiver *receiver, bool soft) {
    const detector_kernel *kernel = NULL;
    for (int i = 0; i < LENGTH(detectors); i++)
        if (detectors[i].kind == kind_in_lanes(receiver) &&
            scheme_is(receiver->modem, SCHEME_PATTERNS | SCHEME_TRELLIS))
            kernel = scheme_is(receiver->modem, SCHEME_PATTERNS) ? detectors[i].of_patterns
                                                                 : detectors[i].of_trellis;
    return kernel && (!kernel->fits || kernel->fits(receiver, soft)) ? kernel : NULL;
}

const detector_kernel *informed_kernel_for(const link_receiver *receiver) {
    const detector_kernel *kernel = NULL;
    for (int i = 0; i < LENGTH(detectors); i++)
        if (detectors[i].kind == kind_in_lanes(receiver))
            kernel = detectors[i].informed;
    if (kernel == &cancelling_kernel &&
        modem_is_joint(receiver->modem)) /* see detect_by_cancelling */
        kernel = &linear_kernel;
    return kernel && kernel->fits(receiver, true) ? kernel : NULL;
}

const code_kernel *code_kernel_for(const link_receiver *receiver) {
    for (int i = 0; i < LENGTH(codes); i++)
        if (receiver->modem->code && codes[i].kind->decode == receiver->modem->code->decode)
            return codes[i].kernel;
    return &scalar_code_kernel;
}
