#include "io/mat_items.h"

#include "io/elements.h"
#include "io/items.h"
#include "io/mat_check.h"
#include "io/matio_api.h"
#include "io/text.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* matio's first about the variable in hand. Its callback takes no context. */
static char complaint[200];

static void on_matio_message(int level, matio_message message) {
    if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL) && !complaint[0])
        snprintf(complaint, sizeof complaint, "matio says: %.*s",
                 (int)MIN(strcspn(message, "\n"), 150U), message);
}

static double count_of(const matvar_t *v) {
    double count = v->dims != NULL;
    for (int i = 0; v->dims && i < v->rank; i++)
        count *= (double)v->dims[i];
    return count;
}

static number_format format_of(const matvar_t *v) {
    enum matio_types t = v->data_type;
    number_format format = {'u', v->data_size, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    if (t == MAT_T_DOUBLE || t == MAT_T_SINGLE)
        format.kind = 'f';
    if (t == MAT_T_INT8 || t == MAT_T_INT16 || t == MAT_T_INT32 || t == MAT_T_INT64)
        format.kind = 'i';
    return format;
}

static bool shape_of(const matvar_t *v, shape *out, imlab_error *error) {
    double sizes[MOST_FILE_AXES];
    for (int i = 0; i < MIN(v->rank, MOST_FILE_AXES); i++)
        sizes[i] = (double)v->dims[i];
    return (v->rank <= MOST_FILE_AXES || FAIL(error, "it has %d dimensions", v->rank)) &&
           items_matlab_shape(sizes, v->rank, out, error);
}

static bool is_numeric(const matvar_t *v) {
    return v->class_type >= MAT_C_DOUBLE && v->class_type <= MAT_C_UINT64;
}

/* Whether a variable can be taken, as far as its header shows. */
static bool can_take(const matvar_t *v, imlab_error *why) {
    shape unused;
    if (v->class_type == MAT_C_SPARSE)
        return FAIL(why, "it is sparse");
    if (v->class_type == MAT_C_FUNCTION)
        return FAIL(why, "it is a function");
    if (v->class_type == MAT_C_CHAR)
        return v->rank == 2 || FAIL(why, "it is text in %d dimensions", v->rank);
    if (v->class_type == MAT_C_STRUCT || v->class_type == MAT_C_CELL)
        return count_of(v) <= ITEMS_MOST_MEMBERS ||
               FAIL(why, "it has over %d members", ITEMS_MOST_MEMBERS);
    if (!is_numeric(v) && (v->class_type != MAT_C_EMPTY || count_of(v) > 0))
        return FAIL(why, "it is an object, such as a string or a table");
    return count_of(v) > 0 ? shape_of(v, &unused, why) : FAIL(why, "it is empty");
}

static bool send_array(const matvar_t *v, const char *name, arena *memory, imlab_error *why) {
    mat_item item = {MAT_ARRAY, .is_real = !v->isComplex};
    number_format format = format_of(v);
    if (!shape_of(v, &item.shape, why))
        return false;
    size_t count = (size_t)shape_size(item.shape);
    if (!v->data || !format_is_known(format) || v->nbytes < count * (size_t)format.size)
        return FAIL(why, "matio could not read its data");
    if (!items_reserve((double)count, why))
        return false;
    mat_complex_split_t parts =
        item.is_real ? (mat_complex_split_t){v->data, NULL} : *(mat_complex_split_t *)v->data;
    cplx *values = TAKE(memory, cplx, count);
    for (int i = 0; values && i < (int)count; i++) {
        size_t at = (size_t)column_major_index(item.shape, i) * (size_t)format.size;
        values[i] = complex_of(read_number((char *)parts.Re + at, format),
                               parts.Im ? read_number((char *)parts.Im + at, format) : 0);
    }
    item.size = count * sizeof(cplx);
    if (values)
        items_send(item, name, values);
    return arena_check(memory, why);
}

/* MATLAB's characters are UTF-16, and others' may be bytes or UTF-32. */
static bool decode_text(const matvar_t *v, bytes in, arena *memory, bytes *out, imlab_error *why) {
    return v->data_size == 2 || v->data_size == 4
               ? text_convert(in, v->data_size == 2 ? NATIVE_UTF_16 : NATIVE_UTF_32, "UTF-8",
                              memory, out, why)
               : text_from_bytes(in, memory, out, why);
}

static bool send_text(const matvar_t *v, const char *name, arena *memory, imlab_error *why) {
    bytes text = {"", 0};
    if (count_of(v) > 0 && !v->data)
        return FAIL(why, "matio could not read its text");
    if (count_of(v) > 0 && !decode_text(v, (bytes){v->data, v->nbytes}, memory, &text, why))
        return false;
    return items_send_text(name, text, v->dims[0], v->dims[1], memory, why);
}

static void send_variable(const matvar_t *v, const char *name, int depth);

/* matio keeps a cell's members, and a struct's fields record by record, as a list of pointers. */
static bool send_members(const matvar_t *v, const char *name, int depth, imlab_error *why) {
    bool is_cell = v->class_type == MAT_C_CELL;
    size_t count = (size_t)count_of(v),
           fields = is_cell ? 1 : matio.Mat_VarGetNumberOfFields((matvar_t *)v);
    char *const *field_names = is_cell ? NULL : matio.Mat_VarGetStructFieldnames(v);
    matvar_t *const *members = v->data;
    if (depth == ITEMS_DEEPEST ||
        (count * fields > 0 && (!members || v->nbytes < count * fields * sizeof(void *))))
        return FAIL(why, "matio could not read its members, or they are nested too deep");
    if (is_cell || count != 1)
        items_send((mat_item){MAT_LIST, .members = count}, name, NULL);
    for (size_t i = 0; i < count; i++) {
        if (!is_cell)
            items_send((mat_item){MAT_STRUCT, .members = fields}, name, NULL);
        for (size_t field = 0; field < fields; field++)
            send_variable(members[i * fields + field], field_names ? field_names[field] : NULL,
                          depth + 1);
    }
    return true;
}

static void send_variable(const matvar_t *v, const char *name, int depth) {
    imlab_error why = {"it is empty"};
    arena memory = {0};
    bool sent = v && can_take(v, &why) &&
                (is_numeric(v)                 ? send_array(v, name, &memory, &why)
                 : v->class_type == MAT_C_CHAR ? send_text(v, name, &memory, &why)
                                               : send_members(v, name, depth, &why));
    if (!sent)
        items_pass_over(name, why.message);
    arena_free(&memory);
}

static void read_variable(mat_t *file, matvar_t *v) {
    imlab_error why;
    if (!can_take(v, &why))
        items_pass_over(v->name, why.message);
    else if (matio.Mat_VarReadDataAll(file, v) != 0 || complaint[0])
        items_pass_over(v->name, complaint[0] ? complaint : "matio could not read its data");
    else
        send_variable(v, v->name, 0);
}

static void check_file(const char *path, size_t size, mat_survey *survey) {
    imlab_error error;
    bytes file = {mmap(NULL, size, PROT_READ, MAP_PRIVATE, open(path, O_RDONLY), 0), size};
    if (file.data == MAP_FAILED)
        items_refuse_file(strerror(errno));
    if (!mat_check(file, survey, &error))
        items_refuse_file(error.message);
}

void mat_send_items(const char *path, size_t size, int output) {
    static mat_survey survey;
    items_begin(output, MAT_MOST_ELEMENTS);
    mat_t *file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    if (!file)
        items_refuse_file("it is not a binary MAT-file; in Octave, write one with save -v7");
    check_file(path, size, &survey);
    matio.Mat_LogInitFunc("imlab", on_matio_message);
    int seen = 0, objects = 0;
    for (matvar_t *v; (v = matio.Mat_VarReadNextInfo(file)); matio.Mat_VarFree(v), seen++) {
        if (v->class_type == MAT_C_OPAQUE && objects < survey.objects)
            items_pass_over(survey.object_names[objects++],
                            "it is an object, such as a string or a table");
        else if (v->name && v->name[0]) /* MATLAB keeps its objects' data in a nameless one */
            read_variable(file, v);
        complaint[0] = '\0';
    }
    if (!seen)
        items_refuse_file("it is empty, cut short or damaged");
    if (seen < survey.variables || complaint[0])
        items_pass_over("the rest of the file", complaint[0] ? complaint : "matio stopped early");
    _exit(0);
}
