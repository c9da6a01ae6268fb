#include "io/hdf5_api.h"

#include <dlfcn.h>

struct hdf5_api hdf5;

bool hdf5_load(imlab_error *error) {
    void *library = dlopen(MATIO_SONAME, RTLD_LAZY | RTLD_LOCAL);
    bool is_whole = library != NULL;
#define RESOLVE(name) is_whole = is_whole && (*(void **)&hdf5.name = dlsym(library, #name));
    HDF5_SYMBOLS(RESOLVE)
    return (is_whole && hdf5.H5open() >= 0) ||
           FAIL(error, "it is in HDF5, and this system's matio was built without that");
}
