#include "io/samples.h"

#include "io/audio_api.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PARTS_AT_A_TIME = 8192 };

static bool parse_type(sample_format *format, const char *name) {
    if (!*name || !strchr("cr", name[0]) || !name[1] || !strchr("fiu", name[1]))
        return false;
    char *order = NULL;
    const long bits = strtol(name + 2, &order, 10);
    format->is_real = name[0] == 'r';
    format->kind = name[1];
    format->width = (int)(bits / 8);
    format->is_big_endian = !strcmp(order, "_be");
    if (!format->is_big_endian && strcmp(order, "_le") != 0 && (*order || bits != 8))
        return false;
    return bits == 32 || (format->kind == 'f' ? bits == 64 : bits == 8 || bits == 16);
}

bool sample_format_parse(sample_format *format, const char *name, int channels,
                         imlab_error *error) {
    *format = (sample_format){!strcmp(name, "wav"), true, false, 'i', 2, channels};
    return format->is_wav || parse_type(format, name) ||
           FAIL(error,
                "the type \"%.40s\" is not allowed; use c or r, then f32, f64, i32, i16, u32 or "
                "u16 with _le or _be, or i8 or u8",
                name);
}

/* libsndfile goes by the file's true size, and only its log tells that the header promised more. */
static bool ends_early(SNDFILE *sound) {
    char log[4096] = "";
    audio.sf_command(sound, SFC_GET_LOG_INFO, log, sizeof log - 1);
    const char *line = strstr(log, "\ndata : ");
    const char *remark = line ? strstr(line, "(should be") : NULL;
    return remark && !memchr(line + 1, '\n', (size_t)(remark - line));
}

static bool open_wav(sample_file *file, imlab_error *error) {
    SF_INFO info = {0};
    if (!sndfile_load(error))
        return false;
    /* It closes a descriptor that it cannot read, whatever it is told. So it gets its own. */
    file->sound = audio.sf_open_fd(fcntl(file->fd, F_DUPFD_CLOEXEC, 0), SFM_READ, &info, SF_TRUE);
    if (!file->sound)
        return FAIL(error, "it is no WAV file, or a damaged one: %s", audio.sf_strerror(NULL));
    const int encoding = info.format & SF_FORMAT_SUBMASK;
    file->format.kind = encoding == SF_FORMAT_FLOAT || encoding == SF_FORMAT_DOUBLE ? 'f' : 'i';
    file->format.channels = info.channels;
    file->length = info.frames;
    file->rate = info.samplerate;
    file->comment = audio.sf_get_string(file->sound, SF_STR_COMMENT);
    file->is_cut = ends_early(file->sound);
    return info.channels <= MAX_CHANNELS ||
           FAIL(error, "it has %d channels, and the limit is %d", info.channels, MAX_CHANNELS);
}

bool samples_open(sample_file *file, const char *path, sample_format format, int64_t header,
                  int64_t trailer, imlab_error *error) {
    struct stat status;
    *file = (sample_file){.fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), .format = format};
    file->is_open = file->fd >= 0;
    if (!file->is_open)
        return FAIL(error, "%s", strerror(errno));
    if (fstat(file->fd, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(error, "it is not a regular file");
    file->modified = status.st_mtim;
    if (format.is_wav)
        return open_wav(file, error);
    const int64_t size = MAX(0, status.st_size - header - trailer);
    const int each = sample_parts(&format) * format.width;
    file->offset = header;
    file->length = size / each;
    file->is_cut = size % each != 0;
    return true;
}

void samples_close(sample_file *file) {
    if (file->sound)
        audio.sf_close(file->sound);
    if (file->is_open)
        close(file->fd);
    *file = (sample_file){0};
}

bool samples_have_changed(const sample_file *file) {
    struct stat status;
    return fstat(file->fd, &status) != 0 || status.st_mtim.tv_sec != file->modified.tv_sec ||
           status.st_mtim.tv_nsec != file->modified.tv_nsec;
}

typedef union {
    uint8_t u8[PARTS_AT_A_TIME * sizeof(double)];
    int8_t i8[PARTS_AT_A_TIME];
    uint16_t u16[PARTS_AT_A_TIME];
    int16_t i16[PARTS_AT_A_TIME];
    uint32_t u32[PARTS_AT_A_TIME];
    int32_t i32[PARTS_AT_A_TIME];
    float f32[PARTS_AT_A_TIME];
    double f64[PARTS_AT_A_TIME];
} raw_parts;

static void reverse_bytes(uint8_t *part, int width, int count) {
    for (int i = 0; i < count; i++, part += width)
        for (int low = 0, high = width - 1; low < high; low++, high--) {
            const uint8_t held = part[low];
            part[low] = part[high];
            part[high] = held;
        }
}

/* The zero of an unsigned type lies between its two middle values, as that of an RTL-SDR does. */
static void convert(const sample_format *format, const raw_parts *raw, int count, double *out) {
    const double half = ldexp(1, 8 * format->width - 1), step = 1 / half;
#define CONVERT(letter, member, zero, unit)                               \
    if (format->kind == (letter) && format->width == sizeof *raw->member) \
        for (int i = 0; i < count; i++)                                   \
    out[i] = ((double)raw->member[i] - (zero)) * (unit)
    CONVERT('f', f32, 0, 1);
    CONVERT('f', f64, 0, 1);
    CONVERT('i', i8, 0, step);
    CONVERT('i', i16, 0, step);
    CONVERT('i', i32, 0, step);
    CONVERT('u', u8, half - 0.5, step);
    CONVERT('u', u16, half - 0.5, step);
    CONVERT('u', u32, half - 0.5, step);
}

static bool read_parts(const sample_file *file, int64_t first, int count, double *out,
                       imlab_error *error) {
    const sample_format *format = &file->format;
    if (file->sound)
        return (audio.sf_seek(file->sound, first, SEEK_SET) == first &&
                audio.sf_readf_double(file->sound, out, count) == count) ||
               FAIL(error, "its samples end before its header says");
    raw_parts raw;
    const int each = sample_parts(format) * format->width;
    ssize_t done = 0;
    const ssize_t size = count * each;
    do {
        const ssize_t got = pread(file->fd, raw.u8 + done, (size_t)(size - done),
                                  file->offset + first * each + done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return FAIL(error, "%s", got ? strerror(errno) : "it has become shorter");
        done += MAX(got, 0);
    } while (done < size);
    if (format->is_big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
        reverse_bytes(raw.u8, format->width, count * sample_parts(format));
    convert(format, &raw, count * sample_parts(format), out);
    return true;
}

/* Any single-precision number passes, and its fourth power is still finite in double. */
static bool check_finite(const double *parts, int count, int each, int64_t first,
                         imlab_error *error) {
    for (int i = 0; i < count; i++)
        if (!(fabs(parts[i]) <= 1e60))
            return FAIL(error, "sample %lld is %g; is the file of the type that its name says?",
                        (long long)(first + i / each + 1), parts[i]);
    return true;
}

bool samples_read(const sample_file *file, int64_t first, int count, cplx *out,
                  imlab_error *error) {
    const int channels = file->format.channels, each = sample_parts(&file->format);
    const int64_t end = first + count;
    for (int piece = 0; first < end; first += piece, out += piece * channels) {
        const int64_t limit = first < 0 ? 0 : first < file->length ? file->length : end;
        piece = (int)MIN(PARTS_AT_A_TIME / each, MIN(limit, end) - first);
        double *parts = (double *)out;
        if (first < 0 || first >= file->length) {
            ZERO(out, piece * channels);
            continue;
        }
        if (!read_parts(file, first, piece, parts, error) ||
            (file->format.kind == 'f' && !check_finite(parts, piece * each, each, first, error)))
            return false;
        for (int i = piece * channels - 1; file->format.is_real && i >= 0; i--)
            out[i] = parts[i];
    }
    return true;
}

/* The highest value so far, and how often it has come. */
typedef struct {
    double value, count;
} extreme;

static void consider(extreme *top, double value) {
    if (value >= top->value)
        *top = (extreme){value, value > top->value ? 1 : top->count + 1};
}

bool samples_inspect(const sample_file *file, sample_levels *levels, imlab_error *error) {
    enum { PIECES = 128, VALUES = 4096 };
    const int channels = file->format.channels, each = VALUES / channels;
    const int64_t apart = MAX(each, file->length / PIECES);
    extreme highest = {-INFINITY}, lowest = {-INFINITY};
    double seen = 0;
    cplx values[VALUES] = {0};
    *levels = (sample_levels){0};
    for (int64_t first = 0; first < file->length; first += apart) {
        const int count = (int)MIN(each, file->length - first);
        if (!samples_read(file, first, count, values, error))
            return false;
        for (int i = 0; i < count; i++)
            for (int channel = 0; channel < channels; channel++)
                levels->mean[channel] += values[i * channels + channel];
        for (int i = 0; i < 2 * count * channels; i += file->format.is_real ? 2 : 1) {
            consider(&highest, ((const double *)values)[i]);
            consider(&lowest, -((const double *)values)[i]);
        }
        seen += count;
    }
    for (int channel = 0; seen > 0 && channel < channels; channel++)
        levels->mean[channel] /= seen;
    levels->peak = fmax(0, fmax(highest.value, lowest.value));
    levels->share_at_peak =
        (highest.count + lowest.count) / fmax(1, seen * sample_parts(&file->format));
    return true;
}
