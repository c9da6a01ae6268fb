#include "io/text.h"

#include "base/common.h"
#include <csv.h>
#include <iconv.h>

enum { MAX_CELLS = 1 << 26 };

bool text_convert(bytes in, const char *from, const char *to, arena *memory, bytes *out,
                  imlab_error *error) {
    size_t room = 4 * in.size + 4, left = room;
    char *next = out->data = TAKE(memory, char, room);
    if (!arena_check(memory, error))
        return false;
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return FAIL(error, "this system cannot convert %s text", from);
    bool ok = iconv(converter, &in.data, &in.size, &next, &left) != (size_t)-1;
    iconv_close(converter);
    out->size = room - left;
    return ok || FAIL(error, "the text is not valid %s", from);
}

static bool starts_with(bytes text, const char *mark, size_t size) {
    return text.size >= size && memcmp(text.data, mark, size) == 0;
}

static const char *wide_encoding(bytes text) {
    if (starts_with(text, "\xff\xfe\0\0", 4) || starts_with(text, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(text, "\xff\xfe", 2) || starts_with(text, "\xfe\xff", 2))
        return "UTF-16";
    /* Without a mark, UTF-16 shows in the zero half of a first ASCII character. */
    if (text.size >= 2 && (text.data[0] == 0) != (text.data[1] == 0))
        return text.data[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

/* Text that is no UTF-8 most likely comes from Windows in the West. Latin-1 takes any byte. */
bool text_from_bytes(bytes in, arena *memory, bytes *out, imlab_error *error) {
    size_t ascii = 0;
    while (ascii < in.size && (unsigned char)in.data[ascii] < 128)
        ascii++;
    *out = in;
    return ascii == in.size || text_convert(in, "UTF-8", "UTF-8", memory, out, error) ||
           text_convert(in, "WINDOWS-1252", "UTF-8", memory, out, error) ||
           text_convert(in, "ISO-8859-1", "UTF-8", memory, out, error);
}

bool text_decode(bytes in, arena *memory, bytes *out, imlab_error *error) {
    if (wide_encoding(in) && !text_convert(in, wide_encoding(in), "UTF-8", memory, &in, error))
        return false;
    while (starts_with(in, "\xef\xbb\xbf", 3))
        in = (bytes){in.data + 3, in.size - 3};
    return (!memchr(in.data, 0, in.size) || FAIL(error, "it holds binary data, not text")) &&
           text_from_bytes(in, memory, out, error);
}

typedef struct {
    text_cell *cells;
    char *store;
    int count, line, column;
} splitter;

static void end_cell(void *text, size_t size, void *context) {
    splitter *s = context;
    s->column++;
    if (s->cells) {
        s->cells[s->count] = (text_cell){s->line, s->column, s->store, size};
        if (size)
            memcpy(s->store, text, size);
        s->store += size;
    }
    s->count++;
}

static void end_row(int terminator, void *context) {
    (void)terminator;
    ((splitter *)context)->column = 0;
}

/* libcsv would trim tabs too, and so swallow the empty cells of a tab-separated file. */
static int is_blank(unsigned char c) {
    return c == ' ';
}

/* Feeds the parser a line at a time, to know where each cell lies. */
static bool run_parser(bytes text, char delimiter, splitter *s) {
    struct csv_parser parser;
    bool ok = csv_init(&parser, 0) == 0;
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, is_blank);
    for (size_t start = 0, end = 0; ok && start < text.size; start = end) {
        while (end < text.size && text.data[end] != '\n' && text.data[end] != '\r')
            end++;
        end += end + 1 < text.size && text.data[end] == '\r' && text.data[end + 1] == '\n';
        end += end < text.size;
        s->line++;
        ok =
            csv_parse(&parser, text.data + start, end - start, end_cell, end_row, s) == end - start;
    }
    csv_fini(&parser, end_cell, end_row, s);
    csv_free(&parser);
    return ok;
}

bool text_split(bytes text, char delimiter, arena *memory, text_cell **cells, int *count,
                imlab_error *error) {
    splitter counting = {0};
    if (!run_parser(text, delimiter, &counting) || counting.count > MAX_CELLS)
        return FAIL(error, "it has %d cells, and the limit is %d", counting.count, MAX_CELLS);
    splitter s = {.cells = TAKE(memory, text_cell, counting.count),
                  .store = TAKE(memory, char, text.size + 1)};
    *cells = s.cells;
    *count = counting.count;
    return arena_check(memory, error) &&
           (run_parser(text, delimiter, &s) || FAIL(error, "not enough memory"));
}
