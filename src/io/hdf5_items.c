/* Groups become structs, and datasets arrays or text, in C's order as h5py shows them.
 *
 * MATLAB marks each of its variables with the attribute MATLAB_class, and reverses its axes. A cell
 * is a dataset of references, and a struct array a group with such a dataset for each field. matio
 * reads these too, but not those that hdf5storage and h5py write. */
#include "io/hdf5_items.h"

#include "io/elements.h"
#include "io/hdf5_api.h"
#include "io/items.h"
#include "io/text.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MATLAB_HEADER_BYTES = 512, READ_ONLY = 0, CLASS_SIZE = 32, LONGEST_TEXT = 1 << 24 };

/* A dataset or a group, and where it stands. */
typedef struct {
    hid_t id;
    const char *name;
    int depth;
    bool is_matlabs;
    char class[CLASS_SIZE]; /* MATLAB's, or empty */
    /* Of a dataset. Its sizes are in the order in which its writer gave them. */
    hid_t type;
    int rank;
    double sizes[MOST_FILE_AXES], count;
} node;

static bool has_at(const char *path, off_t offset, const char *mark) {
    char found[8] = {0};
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool has = pread(fd, found, sizeof found, offset) > 0 && !memcmp(found, mark, strlen(mark));
    if (fd >= 0)
        close(fd);
    return has;
}

bool is_hdf5_file(const char *path) {
    bool is_hdf5 = false;
    for (off_t offset = 0; offset <= 1 << 16; offset = MAX(MATLAB_HEADER_BYTES, 2 * offset))
        is_hdf5 |= has_at(path, offset, "\x89HDF\r\n\x1a\n");
    return is_hdf5 && !has_at(path, 0, "MATLAB 5");
}

static bool has_attribute(hid_t object, const char *name) {
    return hdf5.H5Aexists(object, name) > 0;
}

/* Writers differ in whether its text has a fixed length, and whether that ends with a zero. */
static void read_class(hid_t object, char class[CLASS_SIZE]) {
    if (!has_attribute(object, "MATLAB_class"))
        return;
    hid_t attribute = hdf5.H5Aopen(object, "MATLAB_class", H5P_DEFAULT);
    hid_t type = hdf5.H5Aget_type(attribute);
    union {
        char fixed[2 * CLASS_SIZE];
        char *variable;
    } text = {{0}};
    bool is_read = hdf5.H5Tget_class(type) == H5T_STRING &&
                   hdf5.H5Aget_storage_size(attribute) < sizeof text &&
                   hdf5.H5Aread(attribute, type, &text) >= 0;
    const char *found = hdf5.H5Tis_variable_str(type) > 0 ? text.variable : text.fixed;
    snprintf(class, CLASS_SIZE, "%.*s", is_read && found ? (int)strcspn(found, " ") : 1,
             is_read && found ? found : "?");
    hdf5.H5Tclose(type);
    hdf5.H5Aclose(attribute);
}

static bool is_class(const node *n, const char *class) {
    return strcmp(n->class, class) == 0;
}

static bool has_plain_class(const node *n) {
    static const char *const plain[] = {
        "",     "double", "single", "logical", "char",  "cell",   "struct", "canonical",
        "int8", "int16",  "int32",  "int64",   "uint8", "uint16", "uint32", "uint64"};
    bool is_plain = false;
    for (int i = 0; i < LENGTH(plain); i++)
        is_plain |= is_class(n, plain[i]);
    return is_plain;
}

static bool check_storage(hid_t dataset, imlab_error *why) {
    hid_t settings = hdf5.H5Dget_create_plist(dataset);
    bool is_outside =
        hdf5.H5Pget_external_count(settings) > 0 || hdf5.H5Pget_layout(settings) == H5D_VIRTUAL;
    bool has_filters = hdf5.H5Pall_filters_avail(settings) > 0;
    hdf5.H5Pclose(settings);
    if (is_outside)
        return FAIL(why, "its data lies in another file");
    return has_filters ||
           FAIL(why, "it is compressed by a filter that HDF5 lacks, such as lzf; use gzip");
}

static bool measure_dataset(node *n, imlab_error *why) {
    hsize_t sizes[H5S_MAX_RANK];
    hid_t space = hdf5.H5Dget_space(n->id);
    n->rank = hdf5.H5Sget_simple_extent_dims(space, sizes, NULL);
    n->count = hdf5.H5Sget_simple_extent_npoints(space) > 0;
    hdf5.H5Sclose(space);
    for (int i = 0; i < n->rank; i++)
        n->count *= n->sizes[n->is_matlabs ? n->rank - 1 - i : i] = (double)sizes[i];
    return (n->rank >= 0 && n->count > 0 && !has_attribute(n->id, "MATLAB_empty")) ||
           FAIL(why, "it is empty");
}

static bool read_all(const node *n, hid_t type, void *out, imlab_error *why) {
    if (!out)
        return FAIL(why, "not enough memory");
    return check_storage(n->id, why) &&
           (hdf5.H5Dread(n->id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out) >= 0 ||
            FAIL(why, "it is damaged, or of a type that is no number"));
}

/* A complex number is a record of two, named r and i, re and im, or real and imag. */
static bool read_complex(const node *n, cplx *values, imlab_error *why) {
    hid_t pair = hdf5.H5Tcreate(H5T_COMPOUND, sizeof(cplx));
    int parts = 0;
    for (unsigned i = 0; hdf5.H5Tget_nmembers(n->type) == 2 && i < 2; i++) {
        char *name = hdf5.H5Tget_member_name(n->type, i);
        bool is_real = name && strncasecmp(name, "real", strlen(name)) == 0;
        if (is_real || (name && strncasecmp(name, "imag", strlen(name)) == 0))
            parts += hdf5.H5Tinsert(pair, name, is_real ? 0 : sizeof(double),
                                    *hdf5.H5T_NATIVE_DOUBLE_g) >= 0;
        free(name);
    }
    bool ok =
        (parts == 2 || FAIL(why, "it is a table of records")) && read_all(n, pair, values, why);
    hdf5.H5Tclose(pair);
    return ok;
}

static bool send_array(const node *n, arena *memory, imlab_error *why) {
    mat_item item = {MAT_ARRAY, .is_real = hdf5.H5Tget_class(n->type) != H5T_COMPOUND};
    if (!(n->is_matlabs ? items_matlab_shape : shape_from_sizes)(n->sizes, n->rank, &item.shape,
                                                                 why) ||
        !items_reserve(n->count, why))
        return false;
    const int count = (int)n->count;
    void *stored = arena_take(memory, (size_t)count, item.is_real ? sizeof(double) : sizeof(cplx));
    cplx *values = TAKE(memory, cplx, count);
    if (!arena_check(memory, why) ||
        !(item.is_real ? read_all(n, *hdf5.H5T_NATIVE_DOUBLE_g, stored, why)
                       : read_complex(n, stored, why)))
        return false;
    for (int i = 0; i < count; i++) {
        int at = n->is_matlabs ? column_major_index(item.shape, i) : i;
        values[i] = item.is_real ? ((const double *)stored)[at] : ((const cplx *)stored)[at];
    }
    item.size = (size_t)count * sizeof(cplx);
    items_send(item, n->name, values);
    return true;
}

/* MATLAB's characters are numbers: UTF-16, or from hdf5storage UTF-32. */
static bool send_characters(const node *n, arena *memory, imlab_error *why) {
    const bool is_wide = hdf5.H5Tget_size(n->type) == 4;
    if (n->count > LONGEST_TEXT || !items_reserve(n->count, why))
        return FAIL(why, "it is too long");
    bytes stored = {TAKE(memory, char, 4 * (size_t)n->count), (size_t)n->count * (is_wide ? 4 : 2)},
          text;
    return read_all(n, is_wide ? *hdf5.H5T_NATIVE_UINT32_g : *hdf5.H5T_NATIVE_UINT16_g, stored.data,
                    why) &&
           text_convert(stored, is_wide ? NATIVE_UTF_32 : NATIVE_UTF_16, "UTF-8", memory, &text,
                        why) &&
           items_send_text(n->name, text, n->rank == 2 ? (size_t)n->sizes[0] : 1,
                           n->rank == 2 ? (size_t)n->sizes[1] : 1, memory, why);
}

static bool send_strings(const node *n, arena *memory, imlab_error *why) {
    const size_t size = hdf5.H5Tget_size(n->type), count = (size_t)n->count;
    const bool is_variable = hdf5.H5Tis_variable_str(n->type) > 0;
    if (n->count * (double)size > LONGEST_TEXT || !items_reserve(n->count * (double)size, why))
        return FAIL(why, "it is too long");
    void *stored = arena_take(memory, count, size);
    if (!read_all(n, n->type, stored, why))
        return false;
    if (count > 1)
        items_send((mat_item){MAT_LIST, .members = count}, n->name, NULL);
    for (size_t i = 0; i < count; i++) {
        char *start = is_variable ? ((char **)stored)[i] : (char *)stored + i * size;
        bytes text = {start, start ? strnlen(start, is_variable ? LONGEST_TEXT : size) : 0};
        if (!text_from_bytes(text, memory, &text, why))
            items_refuse_file(why->message);
        items_send((mat_item){MAT_TEXT, .size = text.size}, n->name, text.data);
    }
    return true;
}

static void send_object(hid_t id, const char *name, const node *parent);

static hobj_ref_t *read_references(const node *n, arena *memory, imlab_error *why) {
    if (n->count > ITEMS_MOST_MEMBERS) {
        error_write(why, "it has over %d members", ITEMS_MOST_MEMBERS);
        return NULL;
    }
    hobj_ref_t *references = TAKE(memory, hobj_ref_t, (size_t)n->count);
    return read_all(n, *hdf5.H5T_STD_REF_OBJ_g, references, why) ? references : NULL;
}

static void send_referenced(const node *parent, const hobj_ref_t *reference, const char *name) {
    send_object(hdf5.H5Rdereference2(parent->id, H5P_DEFAULT, H5R_OBJECT, reference), name, parent);
}

static bool send_cell(const node *n, arena *memory, imlab_error *why) {
    const hobj_ref_t *references = read_references(n, memory, why);
    if (references)
        items_send((mat_item){MAT_LIST, .members = (size_t)n->count}, n->name, NULL);
    for (size_t i = 0; references && i < (size_t)n->count; i++)
        send_referenced(n, references + i, NULL);
    return references != NULL;
}

static bool send_dataset(node *n, arena *memory, imlab_error *why) {
    if (!measure_dataset(n, why))
        return is_class(n, "char") && items_send_text(n->name, (bytes){"", 0}, 0, 0, memory, why);
    n->type = hdf5.H5Dget_type(n->id);
    const H5T_class_t kind = hdf5.H5Tget_class(n->type);
    bool sent = kind == H5T_REFERENCE ? send_cell(n, memory, why)
                : kind == H5T_STRING  ? send_strings(n, memory, why)
                : is_class(n, "char") ? send_characters(n, memory, why)
                                      : send_array(n, memory, why);
    hdf5.H5Tclose(n->type);
    return sent;
}

typedef struct {
    char name[2 * MAT_NAME_SIZE];
    const hobj_ref_t *references; /* of a field of a struct array: one for each record */
} member;

/* MATLAB keeps what references point to under names that begin with #. */
static member *list_members(const node *group, size_t *count, arena *memory, imlab_error *why) {
    H5G_info_t info;
    if (hdf5.H5Gget_info(group->id, &info) < 0 || info.nlinks > ITEMS_MOST_MEMBERS) {
        error_write(why, "it is damaged, or has over %d members", ITEMS_MOST_MEMBERS);
        return NULL;
    }
    member *members = TAKE(memory, member, info.nlinks);
    for (hsize_t i = 0; members && i < info.nlinks; i++) {
        char *name = members[*count].name;
        ssize_t length = hdf5.H5Lget_name_by_idx(group->id, ".", H5_INDEX_NAME, H5_ITER_INC, i,
                                                 name, sizeof members->name, H5P_DEFAULT);
        if (length < 0)
            items_refuse_file("it is damaged");
        *count += !(group->depth == 0 && name[0] == '#' && name[strlen(name) - 1] == '#');
    }
    return arena_check(memory, why) ? members : NULL;
}

/* Returns the number of records if the group is a struct array, and else 0. */
static size_t read_records(const node *group, member *fields, size_t count, arena *memory) {
    double records = 0;
    for (size_t i = 0; is_class(group, "struct") && i < count; i++) {
        node field = {hdf5.H5Oopen(group->id, fields[i].name, H5P_DEFAULT)};
        imlab_error unused;
        if (hdf5.H5Iget_type(field.id) == H5I_DATASET && !has_attribute(field.id, "MATLAB_class") &&
            measure_dataset(&field, &unused) && (i == 0 || field.count == records))
            fields[i].references = read_references(&field, memory, &unused);
        hdf5.H5Oclose(field.id);
        if (!fields[i].references)
            return 0;
        records = field.count;
    }
    return (size_t)records;
}

static void send_members(const node *group, const member *members, size_t count) {
    for (const member *m = members; m < members + count; m++)
        if (strlen(m->name) >= MAT_NAME_SIZE)
            items_pass_over(m->name, "its name is too long");
        else
            send_object(hdf5.H5Oopen(group->id, m->name, H5P_DEFAULT), m->name, group);
}

static bool send_group(const node *group, arena *memory, imlab_error *why) {
    size_t count = 0;
    member *members = list_members(group, &count, memory, why);
    if (!members)
        return false;
    const size_t records = read_records(group, members, count, memory);
    items_send(records ? (mat_item){MAT_LIST, .members = records}
                       : (mat_item){MAT_STRUCT, .members = count},
               group->name, NULL);
    if (!records)
        send_members(group, members, count);
    for (size_t i = 0; i < records; i++) {
        items_send((mat_item){MAT_STRUCT, .members = count}, NULL, NULL);
        for (const member *m = members; m < members + count; m++)
            send_referenced(group, m->references + i, m->name);
    }
    return true;
}

static bool send_node(node *n, arena *memory, imlab_error *why) {
    enum { COST_OF_AN_ITEM = 16 }; /* in elements: links that form a circle must come to an end */
    if (n->id < 0)
        return FAIL(why, "it is damaged, or a link to another file");
    if (n->depth > ITEMS_DEEPEST || !items_reserve(COST_OF_AN_ITEM, why))
        return FAIL(why, "it is nested too deep, or the file has too many items");
    read_class(n->id, n->class);
    n->is_matlabs |= n->class[0] != '\0';
    if (has_attribute(n->id, "OCTAVE_NEW_FORMAT"))
        items_refuse_file("it is in Octave's own layout of HDF5; write it with save -v7");
    if (has_attribute(n->id, "MATLAB_sparse"))
        return FAIL(why, "it is sparse");
    if (!has_plain_class(n))
        return FAIL(why, "it is an object, such as a string or a table");
    return hdf5.H5Iget_type(n->id) == H5I_GROUP ? send_group(n, memory, why)
                                                : send_dataset(n, memory, why);
}

/* Sends an open object, and closes it. */
static void send_object(hid_t id, const char *name, const node *parent) {
    node n = {id, name, parent->depth + 1, parent->is_matlabs};
    arena memory = {0};
    imlab_error why;
    if (!send_node(&n, &memory, &why))
        items_pass_over(name, why.message);
    arena_free(&memory);
    hdf5.H5Oclose(id);
}

void hdf5_send_items(const char *path, size_t size, int output) {
    imlab_error why;
    arena memory = {0};
    size_t count = 0;
    items_begin(output, fmin(MAT_MOST_ELEMENTS, most_elements_in(size)));
    if (!hdf5_load(&why))
        items_refuse_file(why.message);
    hdf5.H5Lunregister(H5L_TYPE_EXTERNAL);
    node root = {hdf5.H5Fopen(path, READ_ONLY, H5P_DEFAULT),
                 .is_matlabs = has_at(path, 0, "MATLAB")};
    if (root.id < 0)
        items_refuse_file("it is cut short or damaged, or another program is writing it");
    const member *members = list_members(&root, &count, &memory, &why);
    if (!members)
        items_refuse_file(why.message);
    send_members(&root, members, count);
    _exit(0);
}
