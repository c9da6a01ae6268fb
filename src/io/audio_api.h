/* libsndfile and soxr, loaded when first needed. The first pulls in the libraries of five codecs.
 * The second brings OpenMP, whose start would pin the sweeps' threads where OMP_PROC_BIND is set.
 */
#ifndef IO_AUDIO_API_H
#define IO_AUDIO_API_H

#include "base/error.h"
#include <sndfile.h>
#include <soxr.h>

// clang-format off
#define SNDFILE_FUNCTIONS(X) \
    X(sf_open_fd) X(sf_close) X(sf_strerror) X(sf_command) X(sf_seek) X(sf_readf_double) \
    X(sf_writef_double) X(sf_get_string) X(sf_set_string)
#define SOXR_FUNCTIONS(X) \
    X(soxr_create) X(soxr_delete) X(soxr_process) X(soxr_io_spec) X(soxr_quality_spec) \
    X(soxr_runtime_spec)
// clang-format on

#define AUDIO_POINTER(name) __typeof__(name) *(name);

/* Each library's functions are usable after it is loaded. */
extern struct audio_api {
    SNDFILE_FUNCTIONS(AUDIO_POINTER)
    SOXR_FUNCTIONS(AUDIO_POINTER)
} audio;

bool sndfile_load(imlab_error *error);
bool soxr_load(imlab_error *error);

#endif
