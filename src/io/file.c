#include "io/file.h"

#include "base/common.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_bytes(int fd, const char *name, size_t size, arena *memory, bytes *out,
                       imlab_error *error) {
    *out = (bytes){TAKE(memory, char, size + 1), 0};
    if (!arena_check(memory, error))
        return false;
    for (ssize_t got = 1; got != 0 && out->size < size;) {
        got = pread(fd, out->data + out->size, size - out->size, (off_t)out->size);
        if (got < 0 && errno != EINTR)
            return FAIL(error, "cannot read %s: %s", name, strerror(errno));
        out->size += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool measure(int fd, const char *name, size_t *size, imlab_error *error) {
    struct stat status;
    if (fd < 0)
        return FAIL(error, "cannot read %s: %s", name, strerror(errno));
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(error, "cannot read %s: it is not a regular file", name);
    *size = (size_t)status.st_size;
    return true;
}

bool file_read_open(int fd, const char *name, size_t limit, arena *memory, bytes *out,
                    imlab_error *error) {
    size_t size = 0;
    if (!measure(fd, name, &size, error))
        return false;
    if (size > limit)
        return FAIL(error, "cannot read %s: it has %.4g MiB, and the limit is %zu MiB", name,
                    (double)size / (1 << 20), limit >> 20);
    return read_bytes(fd, name, size, memory, out, error);
}

/* A named pipe must not hold up the refusal. */
static int open_to_read(const char *path) {
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

bool file_read(const char *path, size_t limit, arena *memory, bytes *out, imlab_error *error) {
    int fd = open_to_read(path);
    bool ok = file_read_open(fd, path, limit, memory, out, error);
    if (fd >= 0)
        close(fd);
    return ok;
}

bool file_read_start(const char *path, size_t most, arena *memory, bytes *out, imlab_error *error) {
    int fd = open_to_read(path);
    size_t size = 0;
    bool ok = measure(fd, path, &size, error) &&
              read_bytes(fd, path, MIN(size, most), memory, out, error);
    if (fd >= 0)
        close(fd);
    return ok;
}

bool write_all(int fd, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(fd, (const char *)data + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}
