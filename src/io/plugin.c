/* dlopen answers a name that it knows with the code that it loaded before, and a file that is
 * overwritten while it is mapped crashes the process. So each plugin runs from a copy in memory,
 * under a name that no other loaded object has. */
#include "io/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* With the process's number and not "self", so that a debugger finds the same file. */
static void *load_copy(int fd, int flags) {
    char process[16] = "", name[64];
    bool numbered = readlink("/proc/self", process, sizeof process - 1) > 0;
    snprintf(name, sizeof name, "/proc/%s/fd/%d", numbered ? process : "self", fd);
    return dlopen(name, flags);
}

/* Libraries that the object seeks beside itself are found only from its real place. Loading it from
 * there for a moment brings them in, or else gives an error under its real name. */
static void *load(int fd, const char *kind, const char *path, imlab_error *error) {
    void *library = load_copy(fd, RTLD_NOW | RTLD_LOCAL);
    if (library)
        return library;
    void *original = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    library = original ? load_copy(fd, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library)
        error_write(error, "cannot load the %s: %s", kind, dlerror());
    if (original)
        dlclose(original);
    return library;
}

bool plugin_open(plugin *p, plugin_kind kind, const char *path, bytes content, imlab_error *error) {
    int fd = memfd_create(kind.name, MFD_CLOEXEC);
    *p = (plugin){.copy = fd};
    if (fd < 0 || !write_all(fd, content.data, content.size))
        error_write(error, "cannot load the %s %s: %s", kind.name, path, strerror(errno));
    else
        p->library = load(fd, kind.name, path, error);
    if (!p->library) {
        if (fd >= 0)
            close(fd);
        return false;
    }
    p->entry = dlsym(p->library, kind.entry);
    return p->entry ||
           FAIL(error, "%s does not define %s; see <imlab/%s.h>", path, kind.entry, kind.name);
}

bool plugin_configure(const plugin *p, const char *path, const imlab_option *options, int count,
                      imlab_error *error) {
    __typeof__(imlab_configure) *configure = NULL;
    *(void **)&configure = dlsym(p->library, "imlab_configure");
    if (!configure)
        return count == 0 || FAIL(error,
                                  "%s takes no options, since it does not define imlab_configure; "
                                  "see <imlab/options.h>",
                                  path);
    imlab_error reason = {"it gave no reason"};
    return configure(options, count, &reason) ||
           FAIL(error, "%s refuses its options: %s", path, reason.message);
}

void plugin_close(plugin *p) {
    if (!p->library)
        return;
    dlclose(p->library);
    p->library = NULL;
    /* Some objects cannot be unloaded. Theirs stays open, so that its name is not used again. */
    void *still_loaded = load_copy(p->copy, RTLD_LAZY | RTLD_NOLOAD);
    if (still_loaded)
        dlclose(still_loaded);
    else
        close(p->copy);
}
