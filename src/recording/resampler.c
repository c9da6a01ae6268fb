#include "recording/resampler.h"

#include "io/audio_api.h"

bool resampler_start(resampler *r, double in, double out, int channels, imlab_error *error) {
    resampler_close(r);
    if (!soxr_load(error))
        return false;
    const soxr_io_spec_t types = audio.soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    const soxr_runtime_spec_t one_thread = audio.soxr_runtime_spec(1);
    /* With the coarser clock, a sample's time would depend on where the resampler had started. */
    soxr_quality_spec_t quality = audio.soxr_quality_spec(SOXR_HQ, SOXR_HI_PREC_CLOCK);
    quality.passband_end = 0.96;
    soxr_error_t problem = NULL;
    r->soxr =
        audio.soxr_create(in, out, 2 * (unsigned)channels, &problem, &types, &quality, &one_thread);
    return r->soxr || FAIL(error, "cannot change the sample rate: %s", problem);
}

void resampler_close(resampler *r) {
    if (r->soxr)
        audio.soxr_delete(r->soxr);
    r->soxr = NULL;
}

int resampler_run(resampler *r, const cplx *in, int count, cplx *out, int room,
                  imlab_error *error) {
    size_t done = 0;
    soxr_error_t problem =
        audio.soxr_process(r->soxr, in, (size_t)count, NULL, out, (size_t)room, &done);
    if (problem)
        error_write(error, "cannot change the sample rate: %s", problem);
    return problem ? -1 : (int)done;
}
