#include "io/elements.h"
#include "io/mat.h"
#include "io/matio_api.h"
#include "io/text.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static matvar_t *make_text(const mat_variable *v, arena *memory) {
    bytes wide;
    imlab_error ignored;
    const char *native = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "UTF-16BE" : "UTF-16LE";
    if (!text_convert(v->text, "UTF-8", native, memory, &wide, &ignored))
        return NULL;
    size_t dims[] = {1, wide.size / 2};
    return matio.Mat_VarCreate(v->name, MAT_C_CHAR, MAT_T_UTF16, 2, dims, wide.data, 0);
}

static matvar_t *make_variable(const mat_variable *v, arena *memory) {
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
        re[column_major_index(a->shape, i)] = creal(a->data[i]);
        if (!a->is_real)
            im[column_major_index(a->shape, i)] = cimag(a->data[i]);
    }
    mat_complex_split_t parts = {re, im};
    return matio.Mat_VarCreate(v->name, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, dims,
                               a->is_real ? (void *)re : &parts, a->is_real ? 0 : MAT_F_COMPLEX);
}

static matvar_t *make_struct(const mat_contents *c, arena *memory) {
    const char *names[MAT_MOST_VARIABLES];
    for (int i = 0; i < c->field_count; i++)
        names[i] = c->fields[i].name;
    size_t dims[] = {1, (size_t)c->records};
    matvar_t *whole =
        matio.Mat_VarCreateStruct(c->struct_name, 2, dims, names, (unsigned)c->field_count);
    for (int i = 0; whole && i < c->records * c->field_count; i++) {
        matvar_t *field = make_variable(&c->fields[i], memory);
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

/* matio writes only to a named file, and misses a full disk. So it gets a file in memory. */
bool mat_encode(const mat_contents *c, arena *memory, bytes *out, imlab_error *error) {
    if (!matio_load(error))
        return false;
    char path[64];
    int fd = memfd_create("mat", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    mat_t *file = fd >= 0 ? matio.Mat_CreateVer(path, NULL, MAT_FT_MAT5) : NULL;
    bool ok = file && (!c->records || write_variable(file, make_struct(c, memory)));
    for (int i = 0; ok && i < c->count; i++)
        ok = write_variable(file, make_variable(&c->variables[i], memory));
    if (file)
        matio.Mat_Close(file);
    ok = ok ? file_read_open(fd, "the .mat data", SIZE_MAX, memory, out, error)
            : FAIL(error, "matio could not encode the variables");
    if (fd >= 0)
        close(fd);
    return ok;
}
