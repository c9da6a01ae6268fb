/* Files of samples, read and written in pieces: raw ones in any of SigMF's types, and WAV.
 * Channels are interleaved, and integers stand for -1 to 1. */
#ifndef IO_SAMPLES_H
#define IO_SAMPLES_H

#include "base/common.h"
#include "io/save.h"
#include <time.h>

enum { MAX_CHANNELS = 64 };

typedef struct {
    bool is_wav; /* its header then says the rest */
    bool is_real, is_big_endian;
    char kind; /* of a real or an imaginary part: 'f', 'i' or 'u' */
    int width; /* its bytes */
    int channels;
} sample_format;

/* From "wav", or a name as SigMF has them, such as "cf32_le". */
bool sample_format_parse(sample_format *format, const char *name, int channels, imlab_error *error);

static inline int sample_parts(const sample_format *format) {
    return format->channels * (format->is_real ? 1 : 2);
}

/* {0} is none. */
typedef struct {
    bool is_open;
    int fd;
    struct sf_private_tag *sound;
    sample_format format;
    int64_t offset; /* of the first sample, in bytes */
    int64_t length; /* in samples of each channel */
    bool is_cut;    /* it ends inside a sample, or before its header says */
    double rate;    /* in Hz, or 0 if it does not say */
    const char *comment;
    struct timespec modified; /* as it was opened */
} sample_file;

/* A raw file may have bytes to pass over at both ends. Messages leave its name to the caller. */
bool samples_open(sample_file *file, const char *path, sample_format format, int64_t header,
                  int64_t trailer, imlab_error *error);
void samples_close(sample_file *file);

/* Whether it has been written to since it was opened. */
bool samples_have_changed(const sample_file *file);

/* Fills out[count][channel]. Before the first sample and after the last there is silence. */
bool samples_read(const sample_file *file, int64_t first, int count, cplx *out, imlab_error *error);

/* What pieces from all over a file show of its levels. */
typedef struct {
    cplx mean[MAX_CHANNELS];
    double peak;          /* of the real and imaginary parts */
    double share_at_peak; /* of those parts that are the highest or the lowest */
} sample_levels;

bool samples_inspect(const sample_file *file, sample_levels *levels, imlab_error *error);

/* Writes a draft from its start. {0} is none. */
typedef struct {
    const save_draft *draft;
    struct sf_private_tag *sound;
    sample_format format;
    size_t written; /* bytes */
} sample_writer;

/* For WAV, which gets 16 bits, and for "cf32_le", "ci16_le", "ci8" and "cu8". Only WAV keeps the
 * rate and the comment. */
bool samples_begin(sample_writer *w, const save_draft *draft, sample_format format, int rate,
                   const char *comment, imlab_error *error);

/* Appends values[count][channel], or their real parts. No part may reach 1. */
bool samples_write(sample_writer *w, const cplx *values, int count, imlab_error *error);
bool samples_end(sample_writer *w, imlab_error *error);

#endif
