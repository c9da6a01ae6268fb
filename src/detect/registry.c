/* All detectors, in the order in which help lists them. */
#include "detect/detect.h"

extern const detector_kind mmse_llr_detector;
extern const detector_kind mmse_detector;
extern const detector_kind osic_detector;
extern const detector_kind zf_detector;
extern const detector_kind ml_detector;
extern const detector_kind near_ml_detector;
extern const detector_kind k_best_detector;
extern const detector_kind greedy_detector;
extern const detector_kind ml_brute_detector;

// clang-format off
const registry_entry *const detector_registry[] = {
    &mmse_llr_detector.entry,
    &mmse_detector.entry,
    &osic_detector.entry,
    &zf_detector.entry,
    &ml_detector.entry,
    &near_ml_detector.entry,
    &k_best_detector.entry,
    &greedy_detector.entry,
    &ml_brute_detector.entry,
    NULL,
};
// clang-format on
