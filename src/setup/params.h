/* The table of link parameters. It drives parsing, checks, printing, completion, help and saving.
 */
#ifndef SETUP_PARAMS_H
#define SETUP_PARAMS_H

#include "base/registry.h"
#include "link/link.h"

typedef enum { PARAM_INTEGER, PARAM_NUMBER, PARAM_FLAG, PARAM_CHOICE, PARAM_TEXT } param_kind;

typedef struct {
    const char *key;
    size_t offset;
    param_kind kind;
    bool optional;              /* zero until set: `initial` then only describes the default */
    const char *initial;        /* the default, as text */
    double min, max;            /* of numbers */
    const char *unit;           /* of a number that is often given in another one; or NULL */
    const char *const *choices; /* of a choice */
    /* In the place of `choices`, for a field that points to a kind. */
    const registry_entry *const *registry;
    const registry_entry *(*unlisted)(const char *name); /* finds a kind that it does not list */
    bool first_is_null; /* the first entry, such as "none", is stored as NULL */
    const char *also;   /* what else Lua may pass */
    const char *help;
    const char *heading; /* of the group that begins with this parameter */
    bool is_basic;       /* printed also at its default */
} param;

/* Ends with a NULL key. */
extern const param params[];

typedef struct {
    enum { GIVEN_NUMBER, GIVEN_FLAG, GIVEN_STRING, GIVEN_OTHER } type;
    double number;    /* also 0 or 1 for a flag */
    const char *text; /* the string, or what the other thing is, such as "a table" */
} param_value;

const param *param_find(const char *key, imlab_error *error);
bool param_set(imlab_link *link, const param *p, param_value value, imlab_error *error);
bool param_parse(imlab_link *link, const param *p, const char *text, imlab_error *error);

bool param_is_given(const imlab_link *link, const char *key);

/* GIVEN_OTHER for a CUSTOM choice and for an optional parameter that is unset. */
param_value param_get(const imlab_link *link, const param *p);

/* The name of the link's choice, or "own". */
const char *param_word(const imlab_link *link, const char *key);

/* The names that a choice takes, from 0. Past the last, and for other parameters, NULL. */
const char *param_choice(const param *p, int number);

/* Appends what the parameter allows, such as "a whole number from 1 to 16". */
void param_describe(const param *p, imlab_error *text);

#endif
