/* Whether a MAT-file is whole. matio reports success on many that are not, and then hands back
 * zeros or stray memory. */
#ifndef IO_MAT_CHECK_H
#define IO_MAT_CHECK_H

#include "io/mat.h"

enum { MAT_HEADER_SIZE = 128, MAT_TAG_SIZE = 8, MAT_COMPRESSED = 15 };

/* Our own files say this at their start, so that a cut between two variables shows too. */
#define MAT_HEADER_TEXT "MATLAB 5.0 MAT-file, written by imlab with "

/* What the check sees of a level 5 file, and matio does not tell. */
typedef struct {
    int variables, objects;
    char object_names[MAT_MOST_VARIABLES]
                     [MAT_NAME_SIZE]; /* of the first strings, tables and the like */
} mat_survey;

/* Checks the sizes of a level 4 or 5 file, and the checksums of its compressed variables. Level 7.3
 * passes, since HDF5 checks its own. */
bool mat_check(bytes file, mat_survey *survey, imlab_error *error);

#endif
