#include "io/items.h"

#include "io/elements.h"
#include "io/text.h"
#include <stdio.h>
#include <unistd.h>

/* This process has only one job. */
static struct {
    int output;
    double elements, most_elements;
} child;

void items_begin(int output, double most_elements) {
    child.output = output;
    child.most_elements = most_elements;
}

void items_refuse_file(const char *reason) {
    if (ftruncate(child.output, 0) == 0 && lseek(child.output, 0, SEEK_SET) == 0)
        dprintf(child.output, "%s", reason);
    _exit(MAT_REFUSED);
}

static void send_padded(const void *data, size_t size) {
    static const cplx padding;
    if (!write_all(child.output, data, size) ||
        !write_all(child.output, &padding, mat_padded(size) - size))
        items_refuse_file("not enough memory");
}

void items_send(mat_item item, const char *name, const void *data) {
    snprintf(item.name, sizeof item.name, "%s", name ? name : "");
    send_padded(&item, sizeof item);
    send_padded(data, item.size);
}

void items_pass_over(const char *name, const char *reason) {
    items_send((mat_item){MAT_PASSED_OVER, .size = strlen(reason)}, name, reason);
}

bool items_reserve(double elements, imlab_error *why) {
    if (child.elements + elements > child.most_elements)
        return FAIL(why, "the file passes the limit of %.0f elements", child.most_elements);
    child.elements += elements;
    return true;
}

bool items_matlab_shape(const double *sizes, int rank, shape *out, imlab_error *why) {
    if (rank != 2 || (sizes[0] != 1 && sizes[1] != 1))
        return shape_from_sizes(sizes, rank, out, why);
    const double length = sizes[0] * sizes[1];
    return shape_from_sizes(&length, length != 1, out, why);
}

static bool send_rows(const char *name, bytes text, size_t rows, size_t columns, arena *memory,
                      imlab_error *why) {
    uint32_t *row = TAKE(memory, uint32_t, columns);
    bytes wide;
    if (!text_convert(text, "UTF-8", NATIVE_UTF_32, memory, &wide, why))
        return false;
    if (wide.size != rows * columns * sizeof *row)
        return FAIL(why, "its rows of text are of unequal length");
    items_send((mat_item){MAT_LIST, .members = rows}, name, NULL);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++)
            row[j] = ((const uint32_t *)wide.data)[j * rows + i];
        if (!text_convert((bytes){(char *)row, columns * sizeof *row}, NATIVE_UTF_32, "UTF-8",
                          memory, &text, why))
            items_refuse_file(why->message);
        items_send((mat_item){MAT_TEXT, .size = text.size}, NULL, text.data);
    }
    return true;
}

bool items_send_text(const char *name, bytes text, size_t rows, size_t columns, arena *memory,
                     imlab_error *why) {
    if (text.size > 0 && rows > 1 && columns > 1)
        return send_rows(name, text, rows, columns, memory, why);
    while (text.size > 0 && text.data[text.size - 1] == '\0')
        text.size--;
    items_send((mat_item){MAT_TEXT, .size = text.size}, name, text.data);
    return true;
}
