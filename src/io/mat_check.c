/* The layouts are those of MathWorks' "MAT-File Format". A level 5 file is a list of elements, each
 * a type and a size followed by data, and a matrix is an element made of more elements. */
#include "io/mat_check.h"

#include "io/elements.h"
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

enum { TYPE_MATRIX = 14, DEEPEST = 100 };
enum { CLASS_CELL = 1, CLASS_STRUCT = 2, CLASS_DOUBLE = 6, CLASS_UINT64 = 15, CLASS_OBJECT = 17 };
enum { FLAG_COMPLEX = 0x800 };

/* What is left to read. */
typedef struct {
    const char *at;
    size_t size;
    bool big_endian;
} span;

static size_t word_at(span s, size_t word) {
    return (size_t)read_number(s.at + 4 * word, (number_format){'u', 4, s.big_endian});
}

static void skip(span *s, size_t size) {
    size = MIN(size, s->size);
    s->at += size;
    s->size -= size;
}

/* Takes the next element off a span. Up to four bytes of data may share the tag's eight. */
static bool next_element(span *s, size_t *type, span *data) {
    if (s->size < MAT_TAG_SIZE)
        return false;
    size_t small = word_at(*s, 0) >> 16, size = small ? small : word_at(*s, 1);
    *type = word_at(*s, 0) & 0xffff;
    skip(s, small ? 4 : MAT_TAG_SIZE);
    *data = (span){s->at, MIN(size, s->size), s->big_endian};
    skip(s, small ? 4 : *type == MAT_COMPRESSED ? size : (size + 7) / 8 * 8);
    return size == data->size && small <= 4;
}

static bool holds_numbers(span *s, double count) {
    static const int number_size[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    size_t type = 0;
    span data;
    if (count == 0 && s->size == 0)
        return true;
    return next_element(s, &type, &data) && type < (size_t)LENGTH(number_size) &&
           (double)data.size == count * number_size[type];
}

static bool is_whole_matrix(span s, int depth) {
    size_t type = 0;
    span flags, dims, name, member;
    if (s.size == 0) /* an empty cell */
        return true;
    if (depth > DEEPEST || !next_element(&s, &type, &flags) || flags.size < 4 ||
        !next_element(&s, &type, &dims) || !next_element(&s, &type, &name))
        return false;
    size_t class = word_at(flags, 0) & 0xff;
    double count = 1;
    for (size_t i = 0; i < dims.size / 4; i++)
        count *= (double)word_at(dims, i);
    if (class >= CLASS_DOUBLE && class <= CLASS_UINT64)
        return holds_numbers(&s, count) &&
               (!(word_at(flags, 0) & FLAG_COMPLEX) || holds_numbers(&s, count)) &&
               s.size <= MAT_TAG_SIZE;
    while ((class == CLASS_CELL || class == CLASS_STRUCT) && s.size >= MAT_TAG_SIZE) {
        /* Octave can overstate the size of text, so a matrix is judged by what it holds. */
        bool fits = next_element(&s, &type, &member);
        if (type == TYPE_MATRIX ? !is_whole_matrix(member, depth + 1) : !fits)
            return false;
    }
    return class >= CLASS_CELL && class <= CLASS_OBJECT;
}

/* An object has no sizes, so its name is its second element. */
static bool is_whole_variable(span s, mat_survey *survey) {
    if (!is_whole_matrix(s, 0))
        return false;
    size_t type = 0;
    span flags, name;
    if (next_element(&s, &type, &flags) && next_element(&s, &type, &name) &&
        (word_at(flags, 0) & 0xff) == CLASS_OBJECT && survey->objects < MAT_MOST_VARIABLES)
        snprintf(survey->object_names[survey->objects++], MAT_NAME_SIZE, "%.*s",
                 (int)MIN(name.size, (size_t)MAT_NAME_SIZE), name.at);
    survey->variables++;
    return true;
}

/* Some releases of MATLAB end a stream after a whole block, without a checksum. */
static bool inflate_into(span packed, char *out, size_t *size) {
    z_stream stream = {.next_in = (Bytef *)packed.at,
                       .avail_in = (uInt)packed.size,
                       .next_out = (Bytef *)out,
                       .avail_out = (uInt)*size};
    int status = inflateInit(&stream) == Z_OK ? inflate(&stream, Z_FINISH) : Z_MEM_ERROR;
    bool between_blocks = stream.data_type & 128;
    bool all_read =
        status == Z_STREAM_END || (status == Z_BUF_ERROR && stream.avail_in == 0 && between_blocks);
    *size = stream.total_out;
    inflateEnd(&stream);
    return all_read;
}

static bool is_whole_compressed(span packed, mat_survey *survey) {
    enum { BEST_RATIO = 1100 }; /* that deflate can reach */
    char tag[MAT_TAG_SIZE] = {0};
    size_t size = sizeof tag, type = 0;
    inflate_into(packed, tag, &size);
    size_t stated = MAT_TAG_SIZE + word_at((span){tag, sizeof tag, packed.big_endian}, 1);
    size = MIN(stated, BEST_RATIO * packed.size) + MAT_TAG_SIZE;
    char *plain = malloc(size);
    bool inflated = plain && inflate_into(packed, plain, &size);
    span all = {plain, size, packed.big_endian}, matrix = {0};
    if (inflated)
        next_element(&all, &type, &matrix);
    bool whole = type == TYPE_MATRIX && is_whole_variable(matrix, survey);
    free(plain);
    return whole;
}

static bool check_level_5(bytes file, mat_survey *survey, imlab_error *error) {
    span s = {file.data, file.size, file.data[MAT_HEADER_SIZE - 2] == 'M'}, data;
    int count = 0;
    size_t type = 0;
    for (skip(&s, MAT_HEADER_SIZE); s.size > 0; count++) {
        /* A file that ends with a short text can be four bytes less than Octave states. */
        bool overstated = s.size >= MAT_TAG_SIZE && s.size % 8 == 0 && word_at(s, 1) == s.size - 4;
        if (!next_element(&s, &type, &data) && !(overstated && type == TYPE_MATRIX))
            return FAIL(error, "it is cut short, in variable %d", count + 1);
        if (type == MAT_COMPRESSED ? !is_whole_compressed(data, survey)
                                   : type != TYPE_MATRIX || !is_whole_variable(data, survey))
            return FAIL(error, "it is damaged, in variable %d", count + 1);
    }
    size_t mark = strlen(MAT_HEADER_TEXT);
    long written =
        memcmp(file.data, MAT_HEADER_TEXT, mark) ? 0 : strtol(file.data + mark, NULL, 10);
    return count >= written ||
           FAIL(error, "it is cut short: it has %d of its %ld variables", count, written);
}

/* Each variable has five words: its type as four decimal digits, rows, columns, whether it is
 * complex, and the length of its name. */
static bool check_level_4(bytes file, imlab_error *error) {
    static const int number_size[10] = {8, 4, 4, 2, 2, 1};
    span s = {file.data, file.size, false};
    s.big_endian = word_at(s, 0) > 9999;
    for (int variable = 1; s.size > 0; variable++) {
        double size = 20;
        if (s.size >= 20)
            size += (double)word_at(s, 4) + (double)word_at(s, 1) * (double)word_at(s, 2) *
                                                (word_at(s, 3) ? 2 : 1) *
                                                number_size[word_at(s, 0) / 10 % 10];
        if (size > (double)s.size)
            return FAIL(error, "it is cut short or damaged, in variable %d", variable);
        skip(&s, (size_t)size);
    }
    return true;
}

bool mat_check(bytes file, mat_survey *survey, imlab_error *error) {
    if (file.size >= 4 && memchr(file.data, 0, 4))
        return check_level_4(file, error);
    if (file.size < MAT_HEADER_SIZE)
        return FAIL(error, "it is cut short, in its header");
    const char *version = file.data + MAT_HEADER_SIZE - 4;
    return version[0] == 2 || version[1] == 2 || check_level_5(file, survey, error);
}
