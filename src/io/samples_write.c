#include "io/samples.h"

#include "io/audio_api.h"
#include <endian.h>
#include <fcntl.h>

enum { PARTS_AT_A_TIME = 8192 };

static bool refuse(const sample_writer *w, imlab_error *error) {
    return FAIL(error, "cannot write %.1000s: %s", w->draft->path, audio.sf_strerror(w->sound));
}

bool samples_begin(sample_writer *w, const save_draft *draft, sample_format format, int rate,
                   const char *comment, imlab_error *error) {
    SF_INFO info = {.samplerate = rate,
                    .channels = format.channels,
                    .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
    *w = (sample_writer){.draft = draft, .format = format};
    if (!format.is_wav || !sndfile_load(error))
        return !format.is_wav;
    w->sound = audio.sf_open_fd(fcntl(draft->fd, F_DUPFD_CLOEXEC, 0), SFM_WRITE, &info, SF_TRUE);
    return (w->sound && audio.sf_set_string(w->sound, SF_STR_COMMENT, comment) == 0) ||
           refuse(w, error);
}

/* The bits of one part, in the lowest `width` bytes. */
static uint32_t encode(const sample_format *format, double part) {
    const double half = 1U << (8 * format->width - 1);
    const union {
        float value;
        uint32_t bits;
    } single = {(float)part};
    return format->kind == 'f'
               ? single.bits
               : (uint32_t)lrint(part * half + (format->kind == 'u' ? half - 0.5 : 0));
}

static bool write_piece(sample_writer *w, const cplx *values, int count, imlab_error *error) {
    const int parts = count * sample_parts(&w->format), width = w->format.width;
    if (w->sound) {
        double reals[PARTS_AT_A_TIME];
        for (int i = 0; i < parts; i++)
            reals[i] = creal(values[i]);
        return audio.sf_writef_double(w->sound, reals, count) == count || refuse(w, error);
    }
    char raw[PARTS_AT_A_TIME * sizeof(uint32_t)];
    for (int i = 0; i < parts; i++) { /* each overwrites the spare bytes of the last */
        const uint32_t bits = htole32(encode(&w->format, ((const double *)values)[i]));
        memcpy(raw + i * width, &bits, sizeof bits);
    }
    const bytes piece = {raw, (size_t)parts * (size_t)width};
    w->written += piece.size;
    return draft_write(w->draft, w->written - piece.size, piece, error);
}

bool samples_write(sample_writer *w, const cplx *values, int count, imlab_error *error) {
    const int most = PARTS_AT_A_TIME / sample_parts(&w->format);
    for (int done = 0; done < count; done += most)
        if (!write_piece(w, values + done * w->format.channels, MIN(most, count - done), error))
            return false;
    return true;
}

bool samples_end(sample_writer *w, imlab_error *error) {
    const bool ok = !w->sound || audio.sf_close(w->sound) == 0;
    w->sound = NULL;
    return ok || FAIL(error, "cannot write %.1000s: its header failed", w->draft->path);
}
