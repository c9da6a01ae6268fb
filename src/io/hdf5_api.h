/* HDF5, which comes with matio and is found through it. */
#ifndef IO_HDF5_API_H
#define IO_HDF5_API_H

#include "base/error.h"
#include <hdf5.h>

// clang-format off
#define HDF5_SYMBOLS(X) \
    X(H5open) X(H5Fopen) X(H5Oopen) X(H5Oclose) X(H5Iget_type) X(H5Gget_info) \
    X(H5Lget_name_by_idx) X(H5Lunregister) X(H5Rdereference2) \
    X(H5Aexists) X(H5Aopen) X(H5Aget_type) X(H5Aget_storage_size) X(H5Aread) X(H5Aclose) \
    X(H5Dget_space) X(H5Dget_type) X(H5Dget_create_plist) X(H5Dread) \
    X(H5Pget_external_count) X(H5Pget_layout) X(H5Pall_filters_avail) X(H5Pclose) \
    X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) X(H5Sclose) \
    X(H5Tget_class) X(H5Tget_size) X(H5Tis_variable_str) X(H5Tget_nmembers) \
    X(H5Tget_member_name) X(H5Tcreate) X(H5Tinsert) X(H5Tclose) \
    X(H5T_NATIVE_DOUBLE_g) X(H5T_NATIVE_UINT16_g) X(H5T_NATIVE_UINT32_g) X(H5T_STD_REF_OBJ_g)
// clang-format on

#define HDF5_POINTER(name) __typeof__(name) *(name);

/* Usable after hdf5_load. */
extern struct hdf5_api { HDF5_SYMBOLS(HDF5_POINTER) } hdf5;

bool hdf5_load(imlab_error *error);

#endif
