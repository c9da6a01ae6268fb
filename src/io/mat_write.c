/* Writes a MAT-file of level 5 through matio. */
#include "io/elements.h"
#include "io/mat.h"
#include "io/mat_check.h"
#include "io/matio_api.h"
#include "io/text.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

/* A character beyond 16 bits counts as two for MATLAB and as one for SciPy, so such text goes as
 * UTF-8. Octave takes the size of that for bytes. Zeros at the end make it as many characters. */
static matvar_t *make_text(const mat_variable *v, arena *memory) {
    bytes wide;
    imlab_error ignored;
    char *padded = TAKE(memory, char, 2 * v->text.size);
    if (!padded || !text_convert(v->text, "UTF-8", NATIVE_UTF_16, memory, &wide, &ignored))
        return NULL;
    size_t characters = 0;
    for (size_t i = 0; i < v->text.size; i++)
        characters += (v->text.data[i] & 0xc0) != 0x80;
    if (characters == wide.size / 2)
        return matio.Mat_VarCreate(v->name, MAT_C_CHAR, MAT_T_UTF16, 2, (size_t[]){1, characters},
                                   wide.data, 0);
    memcpy(padded, v->text.data, v->text.size);
    return matio.Mat_VarCreate(v->name, MAT_C_CHAR, MAT_T_UTF8, 2, (size_t[]){1, v->text.size},
                               padded, 0);
}

static matvar_t *make_variable(const mat_variable *v, cancel_flag cancel, arena *memory) {
    if (v->text.data)
        return make_text(v, memory);
    const array *a = &v->array;
    int count = array_count(a), rank = MAX(2, a->shape.rank);
    double *re = TAKE(memory, double, count), *im = TAKE(memory, double, a->is_real ? 0 : count);
    if (memory->failed)
        return NULL;
    size_t dims[ARRAY_MAX_RANK] = {1, 1};
    for (int i = 0; i < a->shape.rank; i++)
        dims[rank - a->shape.rank + i] = (size_t)a->shape.dims[i];
    for (int i = 0; i < count; i++) {
        int at = column_major_index(a->shape, i);
        re[at] = creal(a->data[i]);
        if (!a->is_real)
            im[at] = cimag(a->data[i]);
        if (cancelled(cancel))
            return NULL;
    }
    mat_complex_split_t parts = {re, im};
    return matio.Mat_VarCreate(v->name, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, dims,
                               a->is_real ? (void *)re : &parts, a->is_real ? 0 : MAT_F_COMPLEX);
}

static matvar_t *make_struct(const mat_contents *c, cancel_flag cancel, arena *memory) {
    const char *names[MAT_MOST_VARIABLES];
    for (int i = 0; i < c->field_count; i++)
        names[i] = c->fields[i].name;
    size_t dims[] = {1, (size_t)c->records};
    matvar_t *whole =
        matio.Mat_VarCreateStruct(c->struct_name, 2, dims, names, (unsigned)c->field_count);
    for (int i = 0; whole && i < c->records * c->field_count; i++) {
        matvar_t *field = make_variable(&c->fields[i], cancel, memory);
        if (!field) {
            matio.Mat_VarFree(whole);
            return NULL;
        }
        matio.Mat_VarSetStructFieldByIndex(whole, (size_t)(i % c->field_count),
                                           (size_t)(i / c->field_count), field);
    }
    return whole;
}

static bool write_variable(mat_t *file, matvar_t *variable) {
    bool ok = variable && matio.Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE) == 0;
    matio.Mat_VarFree(variable);
    return ok;
}

/* Only a compressed variable carries a checksum. Doubles hardly shrink, so these are wrapped in
 * zlib's stream without being compressed, which is thirty times quicker. */
static bool add_checksums(bytes plain, int count, cancel_flag cancel, arena *memory, bytes *out,
                          imlab_error *error) {
    size_t room = compressBound(plain.size) + 64 * (size_t)count;
    *out = (bytes){TAKE(memory, char, room), MAT_HEADER_SIZE};
    if (!arena_check(memory, error))
        return false;
    memcpy(out->data, plain.data, MAT_HEADER_SIZE);
    for (size_t at = MAT_HEADER_SIZE; at < plain.size && !cancelled(cancel);) {
        uint32_t tag[2];
        memcpy(tag, plain.data + at, sizeof tag);
        uLong size = sizeof tag + tag[1], packed = room - out->size - sizeof tag;
        if (size > plain.size - at ||
            compress2((Bytef *)out->data + out->size + sizeof tag, &packed,
                      (const Bytef *)plain.data + at, size, Z_NO_COMPRESSION) != Z_OK)
            return FAIL(error, "not enough memory");
        memcpy(out->data + out->size, (uint32_t[]){MAT_COMPRESSED, (uint32_t)packed}, sizeof tag);
        out->size += sizeof tag + packed;
        at += size;
    }
    return true;
}

static bool write_variables(mat_t *file, const mat_contents *c, cancel_flag cancel) {
    bool ok = true;
    for (int i = c->records ? -1 : 0; ok && i < c->count; i++) {
        arena memory = {0};
        ok = write_variable(file, i < 0 ? make_struct(c, cancel, &memory)
                                        : make_variable(&c->variables[i], cancel, &memory));
        arena_free(&memory);
    }
    return ok;
}

static bool check_size(const mat_contents *c, imlab_error *error) {
    double elements = 0;
    for (int i = 0; i < c->count; i++)
        elements += c->variables[i].text.data ? 0 : shape_size(c->variables[i].array.shape);
    return elements <= MAT_MOST_ELEMENTS ||
           FAIL(
               error,
               "these arrays have %.4g elements, and a .mat file takes up to %d; use several files",
               elements, MAT_MOST_ELEMENTS);
}

/* matio writes only to a named file, and misses a full disk. So it gets a file in memory. */
bool mat_encode(const mat_contents *c, cancel_flag cancel, arena *memory, bytes *out,
                imlab_error *error) {
    if (!check_size(c, error) || !matio_load(error))
        return false;
    char path[64], header[MAT_HEADER_SIZE];
    int fd = memfd_create("mat", MFD_CLOEXEC), count = c->count + (c->records > 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    snprintf(header, sizeof header, MAT_HEADER_TEXT "%d variables", count);
    mat_t *file = fd >= 0 ? matio.Mat_CreateVer(path, header, MAT_FT_MAT5) : NULL;
    bool ok = (file && write_variables(file, c, cancel)) ||
              FAIL(error, "matio could not encode the variables");
    if (file)
        matio.Mat_Close(file);
    bytes plain;
    ok = ok && file_read_open(fd, "the .mat data", SIZE_MAX, memory, &plain, error);
    if (fd >= 0)
        close(fd);
    ok = ok && add_checksums(plain, count, cancel, memory, out, error);
    return cancelled(cancel) ? FAIL_CANCELLED(error) : ok;
}
