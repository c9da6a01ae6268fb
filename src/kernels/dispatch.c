/* Choosing the instruction set at run time. */
#include "chain/stage.h"
#include "channel/fading.h"
#include "kernels/kernels.h"

extern const kernel_set kernels_baseline, kernels_avx2, kernels_avx512;

const char *const isa_names[] = {"baseline", "avx2", "avx512", NULL};

static const kernel_set *if_supported(int level) {
#ifdef __x86_64__
    if (level == 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &kernels_avx2;
    if (level == 2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return &kernels_avx512;
#endif
    return level == 0 ? &kernels_baseline : NULL;
}

const kernel_set *kernels_find(const char *name, imlab_error *error) {
    for (int level = LENGTH(isa_names) - 2; level >= 0; level--)
        if (if_supported(level) && (!name || strcmp(name, isa_names[level]) == 0))
            return if_supported(level);
    error_write(error, "isa = \"%.40s\" is not available; this processor runs", name);
    for (int level = 0; isa_names[level] && if_supported(level); level++)
        error_append(error, "%s %s", level ? "," : "", isa_names[level]);
    return NULL;
}

bool kernels_can_run(const imlab_link *link) {
    if (link->receiver.user.detect_batch &&
        link->receiver.iterations > 1) /* it would get one subblock at a time */
        return false;
    if (equalizer_weighs_words(&link->receiver) && link->receiver.iterations > 1 &&
        kernels_air(link) == AIR_OF_CHAIN)
        return false;
    return !stage_not_modelled(link, 0, stage_number(&map_stage)) &&
           !stage_not_modelled(link, stage_number(&deinterleave_stage), AFTER_ALL_STAGES);
}

/* The chain refuses larger links, with the reason. */
static bool ofdm_lanes_fits(const link_propagation *propagation) {
    double pairs = propagation->rx * propagation->tx, paths = propagation->profile.count;
    double signals =
        (double)grid_frame_symbols(propagation->grid) * MAX(propagation->rx, propagation->tx);
    return fmax(propagation->grid->nfft * fmax(fmax(pairs, paths), signals),
                fading_lines(propagation) * pairs * paths) <= ARRAY_MAX_COUNT;
}

static bool estimator_needs_chain(const link_receiver *receiver) {
    return estimator_learns(receiver) && estimator_errs_by_cell(receiver) &&
           !receiver->estimator->has_comb_kernel;
}

air_kind kernels_air(const imlab_link *link) {
    if (!scheme_is(&link->modem, SCHEME_PATTERNS | SCHEME_TRELLIS) || stage_needs_chain(link) ||
        estimator_needs_chain(&link->receiver) || link->receiver.own_equalizer.name)
        return AIR_OF_CHAIN;
    if (!stage_not_modelled(link, 0, AFTER_ALL_STAGES) && grid_is_full(&link->grid) &&
        (propagation_has_taps(&link->propagation) || !fading_is_shaped(&link->propagation)))
        return AIR_BY_BATCH;
    return ofdm_lanes_fits(&link->propagation) ? AIR_BY_SYMBOL : AIR_OF_CHAIN;
}

bool shared_normals_serve(const imlab_link *link) {
    const int normals = link->rx * (receiver_has_csi_error(&link->receiver) ? link->tx : 1);
    return grid_is_aligned(&link->grid) &&
           link->grid.symbols * link->grid.nfft <= SHARED_CHUNKS * SHARED_CHUNK &&
           normals <= 2 * SHARED_GROUPS && kernels_air(link) == AIR_BY_BATCH;
}

bool kernels_have_detector(const link_receiver *receiver, bool soft) {
    return kernels_baseline.has_detector(receiver, soft);
}

bool kernels_have_informed_detector(const link_receiver *receiver) {
    return kernels_baseline.has_informed_detector(receiver);
}
