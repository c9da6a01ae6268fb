#include "io/npz.h"

#include <unzip.h>

bool npz_open(npz_reader *r, const char *path, imlab_error *error) {
    r->zip = unzOpen64(path);
    if (!r->zip)
        return FAIL(error, "it is cut short, or no .npz archive");
    return unzGoToFirstFile(r->zip) == UNZ_OK || FAIL(error, "it is empty or damaged");
}

void npz_close(npz_reader *r) {
    if (r->zip)
        unzClose(r->zip);
    r->zip = NULL;
}

static bool read_member(unzFile zip, bytes content) {
    if (unzOpenCurrentFile(zip) != UNZ_OK)
        return false;
    bool whole = unzReadCurrentFile(zip, content.data, (unsigned)content.size) == (int)content.size;
    return unzCloseCurrentFile(zip) == UNZ_OK && whole;
}

bool npz_next(npz_reader *r, size_t limit, arena *memory, char name[256], bytes *content,
              imlab_error *error) {
    unz_file_info64 info;
    name[255] = '\0';
    if (unzGetCurrentFileInfo64(r->zip, &info, name, 255, NULL, 0, NULL, 0) != UNZ_OK)
        return FAIL(error, "its list of members is damaged");
    *content = (bytes){0};
    if (info.uncompressed_size <= limit) {
        *content = (bytes){TAKE(memory, char, info.uncompressed_size), info.uncompressed_size};
        if (!arena_check(memory, error))
            return false;
        if (!read_member(r->zip, *content))
            return FAIL(error, "it is damaged, in %s", name);
    }
    int status = unzGoToNextFile(r->zip);
    r->at_end = status == UNZ_END_OF_LIST_OF_FILE;
    return status == UNZ_OK || r->at_end || FAIL(error, "its list of members is damaged");
}
