#include "io/zip.h"

#include "base/common.h"
#include <unzip.h>

bool zip_open(zip_reader *r, const char *path, imlab_error *error) {
    r->zip = unzOpen64(path);
    return r->zip || FAIL(error, "it is cut short, or no zip archive");
}

void zip_close(zip_reader *r) {
    if (r->zip)
        unzClose(r->zip);
    *r = (zip_reader){.at_end = true};
}

bool zip_next(zip_reader *r, imlab_error *error) {
    unz_file_info64 info;
    int status = r->at_end      ? UNZ_END_OF_LIST_OF_FILE
                 : r->has_begun ? unzGoToNextFile(r->zip)
                                : unzGoToFirstFile(r->zip);
    r->has_begun = true;
    r->at_end =
        status != UNZ_OK || unzGetCurrentFileInfo64(r->zip, &info, r->name, sizeof r->name - 1,
                                                    NULL, 0, NULL, 0) != UNZ_OK;
    r->size = r->at_end ? 0 : info.uncompressed_size;
    return !r->at_end || status == UNZ_END_OF_LIST_OF_FILE ||
           FAIL(error, "it is empty, or its list of members is damaged");
}

bool zip_read(const zip_reader *r, size_t most, arena *memory, bytes *content, imlab_error *error) {
    *content = (bytes){TAKE(memory, char, MIN(most, r->size)), MIN(most, r->size)};
    if (!arena_check(memory, error))
        return false;
    bool is_open = !r->at_end && unzOpenCurrentFile(r->zip) == UNZ_OK;
    bool is_read = is_open && unzReadCurrentFile(r->zip, content->data, (unsigned)content->size) ==
                                  (int)content->size;
    return (is_open && unzCloseCurrentFile(r->zip) == UNZ_OK && is_read) ||
           FAIL(error, "it is damaged, in %s", r->name);
}
