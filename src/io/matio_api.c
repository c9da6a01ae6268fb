#include "io/matio_api.h"

#include <dlfcn.h>

struct matio_api matio;

bool matio_load(imlab_error *error) {
    static void *library;
    if (!library)
        library = dlopen(MATIO_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return FAIL(error, ".mat files need matio: %s", dlerror());
#define RESOLVE(name) *(void **)&matio.name = dlsym(library, #name);
    MATIO_FUNCTIONS(RESOLVE)
    return true;
}
