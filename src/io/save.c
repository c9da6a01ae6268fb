#include "io/save.h"

#include "base/hash.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

enum { MOST_LINKS = 40, LARGE_BYTES = 1 << 20, DAY_SECONDS = 86400 };

static int directory_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

static bool refuse(const char *path, int failure, imlab_error *error) {
    return FAIL(error, "cannot write %.1000s: %s", path, strerror(failure));
}

/* Follows symbolic links to the file that is meant, which need not exist yet. */
static bool find_target(const char *path, char target[PATH_MAX], imlab_error *error) {
    if (snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX)
        return refuse(path, ENAMETOOLONG, error);
    for (int hops = 0; hops < MOST_LINKS; hops++) {
        char next[PATH_MAX];
        ssize_t length = readlink(target, next, sizeof next);
        if (length < 0)
            return errno == EINVAL || errno == ENOENT || refuse(path, errno, error);
        int kept = next[0] == '/' ? 0 : directory_length(target);
        if (kept + length >= PATH_MAX)
            return refuse(path, ENAMETOOLONG, error);
        memcpy(target + kept, next, (size_t)length);
        target[kept + length] = '\0';
    }
    return refuse(path, ELOOP, error);
}

/* Each save replaces the file itself, so its lock is on another one beside it. Returns that one's
 * descriptor, or -1 with errno set. */
static int open_lock(save_lock *lock, const char *target, int create) {
    int directory = directory_length(target);
    snprintf(lock->path, sizeof lock->path, "%.*s.%.240s.lock", directory, target,
             target + directory);
    int fd = open(lock->path, O_RDWR | O_CLOEXEC | O_NOFOLLOW | create, 0666);
    if (fd >= 0 || errno != EACCES)
        return fd;
    fd = open(lock->path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW); /* another user's */
    errno = EACCES;
    return fd;
}

/* A file system without locks cannot tell, and the sweep then goes on without one. */
static bool is_taken(int fd, int operation) {
    return flock(fd, operation | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

static bool refuse_taken(const char *path, imlab_error *error) {
    return FAIL(error,
                "a running sweep is saving to %.1000s; wait for it, or save under another name",
                path);
}

bool save_lock_take(save_lock *lock, const char *path, imlab_error *error) {
    char target[PATH_MAX];
    if (!find_target(path, target, error))
        return false;
    while (!lock->held) {
        lock->fd = open_lock(lock, target, O_CREAT);
        if (lock->fd < 0)
            return refuse(path, errno, error);
        bool taken = is_taken(lock->fd, LOCK_EX);
        /* The sweep before may have removed the file between our opening and our locking it. */
        struct stat status;
        lock->held = !taken && (fstat(lock->fd, &status) != 0 || status.st_nlink > 0);
        if (!lock->held)
            close(lock->fd);
        if (taken)
            return refuse_taken(path, error);
    }
    return true;
}

void save_lock_release(save_lock *lock) {
    if (lock->held) {
        unlink(lock->path);
        close(lock->fd);
    }
    lock->held = false;
}

static bool is_claimed(const char *target) {
    save_lock other;
    int fd = open_lock(&other, target, 0);
    bool taken = fd >= 0 && is_taken(fd, LOCK_SH);
    if (fd >= 0)
        close(fd);
    return taken;
}

static const char draft_start[] = ".imlab-draft-";

static unsigned long machine_number(void) {
    char name[256] = {0};
    gethostname(name, sizeof name - 1);
    return hash_bytes(HASH_START, name, strlen(name)) & 0xffffffffU;
}

/* A draft is locked for as long as its process lives. Some network file systems keep each machine's
 * locks apart, so another machine's draft must also have lain still for a day. */
static void remove_if_abandoned(int folder, const char *name) {
    int fd = openat(folder, name, O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (fd < 0)
        return;
    struct stat status;
    bool is_local = strtoul(name + strlen(draft_start), NULL, 16) == machine_number();
    if (flock(fd, LOCK_EX | LOCK_NB) == 0 && fstat(fd, &status) == 0 &&
        (is_local || time(NULL) > status.st_mtime + DAY_SECONDS))
        unlinkat(folder, name, 0);
    close(fd);
}

/* Removes the drafts of killed processes. Many small saves to one folder list it only once. */
static void remove_abandoned_drafts(const char *target, size_t size) {
    static _Thread_local char listed[PATH_MAX];
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s.", directory_length(target), target);
    DIR *folder = size >= LARGE_BYTES || strcmp(path, listed) != 0 ? opendir(path) : NULL;
    if (!folder)
        return;
    memcpy(listed, path, sizeof path);
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strncmp(entry->d_name, draft_start, strlen(draft_start)) == 0)
            remove_if_abandoned(dirfd(folder), entry->d_name);
    closedir(folder);
}

static int create_beside(const char *target, char *name, size_t room) {
    for (int attempt = 0;; attempt++) {
        snprintf(name, room, "%.*s%s%lx-%d-%d.tmp", directory_length(target), target, draft_start,
                 machine_number(), (int)getpid(), attempt);
        int fd = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd < 0 && errno != EEXIST)
            return fd;
        /* Another process may have taken it for abandoned before we locked it. */
        struct stat status;
        if (fd >= 0 && !is_taken(fd, LOCK_EX) && (fstat(fd, &status) != 0 || status.st_nlink > 0))
            return fd;
        if (fd >= 0)
            close(fd);
    }
}

/* Gives a new file the old one's owner and permissions. Returns whether it can then stand in. */
static bool take_over(int fd, const char *target, const struct stat *old) {
    static const char acl_name[] = "system.posix_acl_access";
    char acl[4096];
    bool same_owner = fchown(fd, old->st_uid, old->st_gid) == 0;
    ssize_t acl_size = getxattr(target, acl_name, acl, sizeof acl);
    fchmod(fd, old->st_mode & 0777);
    struct stat made; /* some file systems refuse even a change to what is already so */
    same_owner |= fstat(fd, &made) == 0 && made.st_uid == old->st_uid && made.st_gid == old->st_gid;
    return same_owner && old->st_nlink == 1 &&
           (acl_size <= 0 || fsetxattr(fd, acl_name, acl, (size_t)acl_size, 0) == 0);
}

/* Some file systems do not know their size, and others compress, so only large files are judged. */
static bool check_room(const save_draft *draft, size_t size, imlab_error *error) {
    struct statvfs disk;
    if (size < 1U << 30 || fstatvfs(draft->fd, &disk) != 0 || disk.f_blocks == 0)
        return true;
    double room = (double)disk.f_bavail * (double)disk.f_frsize;
    return (double)size <= room ||
           FAIL(error, "cannot write %.1000s: it needs %.3g GB, and its disk has %.3g GB free",
                draft->path, (double)size / 1e9, room / 1e9);
}

bool draft_open(save_draft *draft, const char *path, size_t size, const save_lock *own,
                imlab_error *error) {
    struct stat old;
    if (!find_target(path, draft->target, error))
        return false;
    bool exists = stat(draft->target, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return FAIL(error, "cannot write %.1000s: it is not a regular file", path);
    if (exists && access(draft->target, W_OK) != 0)
        return refuse(path, errno, error);
    if (!(own && own->held) && is_claimed(draft->target))
        return refuse_taken(path, error);
    remove_abandoned_drafts(draft->target, size);
    draft->fd = create_beside(draft->target, draft->temporary, sizeof draft->temporary);
    if (draft->fd < 0)
        return refuse(path, errno, error);
    snprintf(draft->path, sizeof draft->path, "%s", path);
    draft->is_open = true;
    draft->in_place = exists && !take_over(draft->fd, draft->target, &old);
    if (!check_room(draft, size, error))
        draft_discard(draft);
    return draft->is_open;
}

bool draft_write(const save_draft *draft, size_t offset, bytes data, imlab_error *error) {
    if (lseek(draft->fd, (off_t)offset, SEEK_SET) < 0 ||
        !write_all(draft->fd, data.data, data.size))
        return refuse(draft->path, errno, error);
    return true;
}

void draft_discard(save_draft *draft) {
    if (draft->is_open) {
        close(draft->fd);
        unlink(draft->temporary);
    }
    draft->is_open = false;
}

/* Returns 0 or an errno. */
static int overwrite(const char *target, int source) {
    int fd = open(target, O_WRONLY | O_CLOEXEC);
    off_t size = 0;
    ssize_t sent = fd < 0 ? -1 : 1;
    while (sent > 0 || (fd >= 0 && sent < 0 && errno == EINTR))
        sent = sendfile(fd, source, &size, 1 << 30);
    int failure = sent == 0 && ftruncate(fd, size) == 0 && fsync(fd) == 0 ? 0 : errno;
    return fd >= 0 && close(fd) != 0 && !failure ? errno : failure;
}

/* The old file is half overwritten, so the draft stays, under a name that no later save removes. */
static bool keep_draft(const save_draft *draft, int failure, imlab_error *error) {
    char kept[sizeof draft->temporary];
    int folder = directory_length(draft->temporary);
    snprintf(kept, sizeof kept, "%.*s%s", folder, draft->temporary, draft->temporary + folder + 1);
    return FAIL(error, "cannot write %.900s: %s; the data is in %.900s", draft->path,
                strerror(failure), rename(draft->temporary, kept) == 0 ? kept : draft->temporary);
}

/* The draft stays open, and so locked, until it has its final name. fsync has reported by then what
 * closing it could. */
bool draft_commit(save_draft *draft, imlab_error *error) {
    bool ok = fsync(draft->fd) == 0 || refuse(draft->path, errno, error), is_moved = false;
    if (ok && draft->in_place) {
        int failure = overwrite(draft->target, draft->fd);
        is_moved = failure != 0;
        ok = !failure || keep_draft(draft, failure, error);
    } else if (ok) {
        is_moved = rename(draft->temporary, draft->target) == 0;
        ok = is_moved || refuse(draft->path, errno, error);
    }
    if (!is_moved)
        unlink(draft->temporary);
    close(draft->fd);
    draft->is_open = false;
    return ok;
}

bool save_file(const char *path, const char *data, size_t size, const save_lock *own,
               imlab_error *error) {
    save_draft draft = {0};
    bool ok = draft_open(&draft, path, size, own, error) &&
              (!data || (draft_write(&draft, 0, (bytes){(char *)data, size}, error) &&
                         draft_commit(&draft, error)));
    draft_discard(&draft);
    return ok;
}
