#include "base/error.h"

#include "base/common.h"
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_NAME = 40 };

void error_write(imlab_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void error_append(imlab_error *error, const char *format, ...) {
    size_t used = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
}

static int digits_of(double value) {
    char text[32];
    int digits = 6;
    while (snprintf(text, sizeof text, "%.*g", digits, value) && digits < 17 &&
           strtod(text, NULL) != value)
        digits++;
    return digits;
}

number_text exact_text(cplx value) {
    const double re = creal(value), im = cimag(value);
    number_text out;
    if (im == 0)
        snprintf(out.text, sizeof out.text, "%.*g", digits_of(re), re);
    else
        snprintf(out.text, sizeof out.text, "%.*g%+.*gj", digits_of(re), re, digits_of(im), im);
    return out;
}

/* Edits that turn a into b, ignoring case. Swapping two neighbours is one edit. */
static int edit_distance(const char *a, int rows, const char *b, int columns) {
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
            int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = MIN(best, cost[i - 1][j - 1] + !same);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

const char *nearest_name(const char *typed, const char *const *names) {
    int length = (int)strnlen(typed, LONGEST_NAME);
    int tolerated = length < 3 ? length / 2 : 1 + length / 5;
    const char *nearest = NULL;
    for (int least = tolerated + 1; *names; names++) {
        int other = (int)strnlen(*names, LONGEST_NAME), shared = MIN(length, other);
        int distance = edit_distance(typed, length, *names, other);
        /* "modulation" for "mod", or "const" for "constellation" */
        if (shared >= 3 && strncmp(typed, *names, (size_t)shared) == 0)
            distance = MIN(distance, tolerated);
        /* Among equals the longer name wins, since a dropped letter is the commonest slip. */
        if (distance < least || (nearest && distance == least && (size_t)other > strlen(nearest))) {
            least = distance;
            nearest = *names;
        }
    }
    return nearest;
}
