/* matio, loaded when first needed. Through HDF5 it pulls in some thirty libraries, whose loading
 * would double the time that the program takes to start. */
#ifndef IO_MATIO_API_H
#define IO_MATIO_API_H

#include "base/error.h"
#include <matio.h>

#define MATIO_FUNCTIONS(X)        \
    X(Mat_Close)                  \
    X(Mat_CreateVer)              \
    X(Mat_LogInitFunc)            \
    X(Mat_Open)                   \
    X(Mat_VarCreate)              \
    X(Mat_VarCreateStruct)        \
    X(Mat_VarGetNumberOfFields)   \
    X(Mat_VarGetStructFieldnames) \
    X(Mat_VarFree)                \
    X(Mat_VarReadDataAll) X(Mat_VarReadNextInfo) X(Mat_VarSetStructFieldByIndex) X(Mat_VarWrite)

#if MATIO_VERSION >= 1527
typedef const char *matio_message;
#else
typedef char *matio_message;
#endif

#define MATIO_POINTER(name) __typeof__(name) *(name);

/* Usable after matio_load. */
extern struct matio_api { MATIO_FUNCTIONS(MATIO_POINTER) } matio;

bool matio_load(imlab_error *error);

#endif
