#include "io/npy.h"

#include "io/elements.h"
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char magic[] = "\x93NUMPY";
enum { MAGIC_SIZE = 6, LONGEST_HEADER = 4096 };

typedef struct {
    number_format format; /* of one part of a complex number */
    bool is_complex, fortran_order;
    shape shape;
    size_t start;
} npy_header;

/* The text after 'key': in the header's Python dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool parse_type(const char *text, npy_header *h, imlab_error *error) {
    long size = *text && strchr("<>|=", *text) && text[1] ? strtol(text + 2, NULL, 10) : 0;
    if (size > 0 && size <= 16) {
        h->is_complex = text[1] == 'c';
        h->format = (number_format){text[1], (int)size, *text == '>'};
        if (h->is_complex)
            h->format = (number_format){'f', (int)size / 2, *text == '>'};
    }
    return format_is_known(h->format) ||
           FAIL(error,
                "its dtype is '%.*s'; use bool, an integer, float32, float64, complex64 or "
                "complex128",
                (int)MIN(strcspn(text, "'\""), 12U), text);
}

static bool parse_shape(const char *text, shape *out, imlab_error *error) {
    double sizes[MOST_FILE_AXES];
    int rank = 0;
    if (*text++ != '(')
        return FAIL(error, "its header has no shape");
    for (; rank < MOST_FILE_AXES && isdigit((unsigned char)*text); text += strspn(text, "L, ")) {
        char *end = NULL;
        sizes[rank++] = (double)strtoull(text, &end, 10);
        text = end;
    }
    if (*text != ')')
        return FAIL(error, "its header has a malformed shape");
    return shape_from_sizes(sizes, rank, out, error);
}

static bool parse_header(bytes file, npy_header *h, imlab_error *error) {
    if (file.size >= 2 && memcmp(file.data, "PK", 2) == 0)
        return FAIL(error, "it is a .npz archive; give it that extension");
    if (file.size < 12 || memcmp(file.data, magic, MAGIC_SIZE) != 0)
        return FAIL(error, "it is not a .npy file");
    int version = (unsigned char)file.data[MAGIC_SIZE], length_size = version == 1 ? 2 : 4;
    if (version < 1 || version > 3)
        return FAIL(error, "it is .npy version %d; versions 1 to 3 are known", version);
    size_t length = (size_t)read_number(file.data + 8, (number_format){'u', length_size, false});
    h->start = 8 + (size_t)length_size + length;
    if (length > LONGEST_HEADER || h->start > file.size)
        return FAIL(error, "its header is cut short or too long");
    char text[LONGEST_HEADER + 1] = {0};
    memcpy(text, file.data + 8 + length_size, length);
    h->fortran_order = *value_of(text, "fortran_order") == 'T';
    return parse_type(value_of(text, "descr"), h, error) &&
           parse_shape(value_of(text, "shape"), &h->shape, error);
}

bool npy_decode(bytes file, arena *memory, array *out, imlab_error *error) {
    npy_header h = {0};
    if (!parse_header(file, &h, error))
        return false;
    size_t count = (size_t)shape_size(h.shape), step = (size_t)h.format.size << h.is_complex;
    if (file.size - h.start < count * step)
        return FAIL(error, "it is cut short: %zu bytes of data where its shape needs %zu",
                    file.size - h.start, count * step);
    *out = (array){h.shape, !h.is_complex, TAKE(memory, cplx, count)};
    for (int i = 0; out->data && i < (int)count; i++) {
        int index = h.fortran_order ? column_major_index(h.shape, i) : i;
        const char *at = file.data + h.start + (size_t)index * step;
        out->data[i] = complex_of(read_number(at, h.format),
                                  h.is_complex ? read_number(at + h.format.size, h.format) : 0);
    }
    return arena_check(memory, error);
}

void npy_write_header(const char *type, const int64_t *sizes, int rank, char out[NPY_HEADER_SIZE]) {
    imlab_error text;
    error_write(&text, "{'descr': '%c%.10s', 'fortran_order': False, 'shape': (",
                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', type);
    for (int i = 0; i < rank; i++)
        error_append(&text, "%" PRId64 ",", sizes[i]);
    error_append(&text, "), }");
    memset(out, ' ', NPY_HEADER_SIZE - 1);
    memcpy(out, magic, MAGIC_SIZE);
    memcpy(out + MAGIC_SIZE, (char[]){1, 0, NPY_HEADER_SIZE - 10, 0}, 4);
    memcpy(out + 10, text.message, MIN(strlen(text.message), NPY_HEADER_SIZE - 11U));
    out[NPY_HEADER_SIZE - 1] = '\n';
}

bool npy_encode(const array *a, arena *memory, bytes *out, imlab_error *error) {
    size_t count = (size_t)array_count(a), step = a->is_real ? sizeof(double) : sizeof(cplx);
    out->size = NPY_HEADER_SIZE + count * step;
    out->data = TAKE(memory, char, out->size);
    if (!arena_check(memory, error))
        return false;
    int64_t sizes[ARRAY_MAX_RANK];
    for (int i = 0; i < a->shape.rank; i++)
        sizes[i] = a->shape.dims[i];
    npy_write_header(a->is_real ? "f8" : "c16", sizes, a->shape.rank, out->data);
    for (size_t i = 0; i < count; i++)
        memcpy(out->data + NPY_HEADER_SIZE + i * step, &a->data[i], step);
    return true;
}
