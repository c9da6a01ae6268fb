/* Writing error messages. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <imlab/error.h>
#include <stdbool.h>

void error_write(imlab_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
void error_append(imlab_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* `return FAIL(error, ...)` sets the message and returns false. */
#define FAIL(error, ...) (error_write(error, __VA_ARGS__), false)
#define FAIL_CANCELLED(error) FAIL(error, "interrupted")

typedef struct {
    char text[64];
} number_text;

/* A number with the digits that it needs, so that 0.9999999 is not refused as "1". */
number_text exact_text(double _Complex value);

/* The name in a NULL-terminated list that `typed` is most likely a typo of, or NULL. */
const char *nearest_name(const char *typed, const char *const *names);

#endif
