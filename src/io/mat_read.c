/* matio and HDF5 can crash or loop on a damaged file. So a child process reads it, and passes the
 * variables back in a plain form: each a `record`, then its data. */
#include "base/clock.h"
#include "io/elements.h"
#include "io/mat.h"
#include "io/mat_check.h"
#include "io/matio_api.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 20, PATIENCE_BYTES_A_SECOND = 1 << 20, REFUSED = 3 };

typedef struct {
    char name[MAT_NAME_SIZE];
    shape shape;
    bool is_real, is_text;
    size_t size; /* of the data, which is padded to keep the next record aligned */
} record;

static size_t padded(size_t size) {
    return (size + sizeof(cplx) - 1) / sizeof(cplx) * sizeof(cplx);
}

static int output; /* in the child */

static _Noreturn void refuse(const char *name, const char *reason) {
    if (ftruncate(output, 0) == 0 && lseek(output, 0, SEEK_SET) == 0)
        dprintf(output, "%s%s%s", name, *name ? ": " : "", reason);
    _exit(REFUSED);
}

static void on_matio_message(int level, char *message) {
    if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL))
        refuse("it is damaged", message);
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

static record describe(const matvar_t *v) {
    record r = {.is_real = !v->isComplex, .is_text = v->class_type == MAT_C_CHAR};
    double sizes[ARRAY_MAX_RANK];
    int rank = 0;
    imlab_error error;
    for (int i = 0; i < v->rank; i++)
        if ((v->rank > 2 || v->dims[i] != 1) && rank++ < ARRAY_MAX_RANK)
            sizes[rank - 1] = (double)v->dims[i];
    if (r.is_text && rank == 1 && sizes[0] <= INT32_MAX) /* a result's text may outgrow an array */
        r.shape = (shape){1, {(int)sizes[0]}};
    else if (!shape_from_sizes(sizes, rank, &r.shape, &error))
        refuse(v->name, error.message);
    snprintf(r.name, sizeof r.name, "%s", v->name);
    r.size = (size_t)shape_size(r.shape) * (r.is_text ? 1 : sizeof(cplx));
    return r;
}

static void send_variable(const matvar_t *v, record r) {
    int count = (int)shape_size(r.shape);
    number_format format = format_of(v);
    if (!v->data || !format_is_known(format) || v->nbytes < (size_t)count * (size_t)format.size)
        refuse(v->name, "its data is damaged");
    mat_complex_split_t parts =
        r.is_real ? (mat_complex_split_t){v->data, NULL} : *(mat_complex_split_t *)v->data;
    char *block = calloc(1, padded(sizeof r) + padded(r.size)), *data = block + padded(sizeof r);
    if (!block)
        refuse(v->name, "not enough memory");
    memcpy(block, &r, sizeof r);
    for (int i = 0; i < count; i++) {
        size_t at = (size_t)column_major_index(r.shape, i) * (size_t)format.size;
        double re = read_number((char *)parts.Re + at, format);
        if (r.is_text)
            data[i] = (char)(re > 0 && re < 128 ? re : '?');
        else
            ((cplx *)data)[i] =
                complex_of(re, parts.Im ? read_number((char *)parts.Im + at, format) : 0);
    }
    if (!write_all(output, block, padded(sizeof r) + padded(r.size)))
        refuse(v->name, "not enough memory");
    free(block);
}

static bool is_wanted(const matvar_t *v) {
    for (int i = 0; i < v->rank; i++)
        if (v->dims[i] == 0)
            return false;
    return v->name && (v->class_type == MAT_C_CHAR ||
                       (v->class_type >= MAT_C_DOUBLE && v->class_type <= MAT_C_UINT64));
}

static void check_file(const char *path, size_t size) {
    imlab_error error;
    bytes file = {mmap(NULL, size, PROT_READ, MAP_PRIVATE, open(path, O_RDONLY), 0), size};
    if (file.data == MAP_FAILED)
        refuse("", strerror(errno));
    if (!mat_check(file, &error))
        refuse("", error.message);
}

static _Noreturn void read_in_child(const char *path, size_t size) {
    int quiet = open("/dev/null", O_WRONLY);
    dup2(quiet, STDERR_FILENO);
    signal(SIGALRM, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    alarm(PATIENCE_SECONDS + (unsigned)(size / PATIENCE_BYTES_A_SECOND));
    mat_t *file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    if (!file)
        refuse("", "it is not a binary MAT-file; in Octave, write one with save -v7");
    check_file(path, size);
    matio.Mat_LogInitFunc("imlab", on_matio_message);
    size_t total = 0, seen = 0;
    for (matvar_t *v; (v = matio.Mat_VarReadNextInfo(file)); matio.Mat_VarFree(v)) {
        seen++;
        if (!is_wanted(v))
            continue;
        record r = describe(v);
        total += r.is_text ? 0 : r.size / sizeof(cplx);
        if (total > MAT_MOST_ELEMENTS)
            refuse("", "its arrays pass the limit of 2^29 elements in all");
        if (matio.Mat_VarReadDataAll(file, v) != 0)
            refuse(v->name, "its data is damaged");
        send_variable(v, r);
    }
    if (!seen) /* which is also all that matio says of a cut level 7.3 file */
        refuse("", "it is empty, cut short or damaged");
    _exit(0);
}

static bool unpack(bytes stream, arena *memory, mat_contents *out, imlab_error *error) {
    *out = (mat_contents){.variables = TAKE(memory, mat_variable, MAT_MOST_VARIABLES)};
    for (size_t at = 0; out->variables && at < stream.size;) {
        if (out->count == MAT_MOST_VARIABLES)
            return FAIL(error, "it has more than %d variables", MAT_MOST_VARIABLES);
        const record *r = (const record *)(stream.data + at);
        char *data = stream.data + at + padded(sizeof *r);
        mat_variable *v = &out->variables[out->count++];
        memcpy(v->name, r->name, sizeof v->name);
        if (r->is_text)
            v->text = (bytes){data, r->size};
        else
            v->array = (array){r->shape, r->is_real, (cplx *)data};
        at += padded(sizeof *r) + padded(r->size);
    }
    return arena_check(memory, error);
}

/* Returns the child's status. */
static int await_child(pid_t child, cancel_flag cancel) {
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (cancelled(cancel))
            kill(child, SIGKILL);
        clock_sleep(0.001);
    }
    return status;
}

bool mat_read(const char *path, cancel_flag cancel, arena *memory, mat_contents *out,
              imlab_error *error) {
    struct stat file;
    if (stat(path, &file) != 0 || access(path, R_OK) != 0)
        return FAIL(error, "%s", strerror(errno));
    if (!S_ISREG(file.st_mode))
        return FAIL(error, "it is not a regular file");
    if (!matio_load(error))
        return false;
    int fd = memfd_create("mat", MFD_CLOEXEC);
    pid_t child = fd >= 0 ? fork() : -1;
    if (child == 0) {
        output = fd;
        read_in_child(path, (size_t)file.st_size);
    }
    int status = child > 0 ? await_child(child, cancel) : -1;
    bytes stream;
    bool ok = (child > 0 || FAIL(error, "%s", strerror(errno))) &&
              (!cancelled(cancel) || FAIL_CANCELLED(error)) &&
              file_read_open(fd, path, SIZE_MAX, memory, &stream, error);
    if (fd >= 0)
        close(fd);
    if (ok && WIFEXITED(status) && WEXITSTATUS(status) == REFUSED)
        return FAIL(error, "%s", stream.data);
    if (ok && status != 0)
        return FAIL(error, "it is damaged: matio could not get through it");
    return ok && unpack(stream, memory, out, error);
}
