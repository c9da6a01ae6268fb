#include "io/audio_api.h"

#include <dlfcn.h>

struct audio_api audio;

#define RESOLVE(name) *(void **)&audio.name = dlsym(library, #name);

bool sndfile_load(imlab_error *error) {
    void *library = dlopen("libsndfile.so.1", RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return FAIL(error, ".wav files need libsndfile: %s", dlerror());
    SNDFILE_FUNCTIONS(RESOLVE)
    return true;
}

bool soxr_load(imlab_error *error) {
    void *library = dlopen("libsoxr.so.0", RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return FAIL(error, "a change of the sample rate needs libsoxr: %s", dlerror());
    SOXR_FUNCTIONS(RESOLVE)
    return true;
}
