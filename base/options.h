/* Named values, described by tables and stored in plain structs. Flags, config keys and scenario steps all use it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { OPTION_LIST_LIMIT = 64 };

/* Each kind names the C type at the option's offset. */
enum option_kind {
    OPTION_FLAG,    /* bool */
    OPTION_INTEGER, /* int64_t, from `min` to `max` */
    OPTION_REAL,    /* double, from `min` to `max` */
    OPTION_KEYWORD, /* int or an enum: the index in `keywords` */
    OPTION_TEXT,    /* const char *, borrowed */
    OPTION_TEXTS,   /* struct text_list: may be given again */
    OPTION_CUSTOM,  /* whatever `parse` writes */
};

struct text_list {
    size_t count;
    const char *items[OPTION_LIST_LIMIT];
};

/* A table of these ends with `{0}`. An option that is not given leaves its field as the caller set it. */
struct option_spec {
    const char *name;
    const char *placeholder; /* "N" in "--bits N"; NULL for flags and keywords */
    enum option_kind kind;
    size_t offset;
    const char *help;
    double min, max;
    const char *const *keywords;
    bool (*parse)(const char *text, void *field, struct error *error);
};

/* A table, and where its struct lies in a larger one. A list of these ends with `{0}`. */
struct option_group {
    const struct option_spec *specs;
    size_t offset;
};

/* Names ignore case, and '-' and '_' are the same. */
bool option_names_match(const char *a, const char *b);
/* `base` gets the group's offset. NULL if there is none such. */
const struct option_spec *option_find(const struct option_group *groups, const char *name, size_t *base);
/* The name that the user may have meant, or NULL. */
const char *option_suggest(const struct option_group *groups, const char *name);
/* Checks the text and stores it in `values`, the struct that the spec's table describes. */
bool option_set(const struct option_spec *spec, void *values, const char *text, struct error *error);

/* For `parse` functions: gives `take` each item of a list that commas or spaces divide. */
bool option_each_item(const char *text, bool (*take)(char *item, void *field, struct error *error), void *field,
                      struct error *error);
/* Likewise: reads "name=value,name=value" by a table that has no text options. */
bool option_set_pairs(const struct option_spec *specs, void *values, const char *text, struct error *error);

/* Table rows. `field` is the member's offset. */
#define FLAG_OPTION(name, field, help)                                                                                 \
    {                                                                                                                  \
        name, NULL, OPTION_FLAG, field, help, 0, 0, NULL, NULL                                                         \
    }
#define INTEGER_OPTION(name, placeholder, field, min, max, help)                                                       \
    {                                                                                                                  \
        name, placeholder, OPTION_INTEGER, field, help, min, max, NULL, NULL                                           \
    }
#define REAL_OPTION(name, placeholder, field, min, max, help)                                                          \
    {                                                                                                                  \
        name, placeholder, OPTION_REAL, field, help, min, max, NULL, NULL                                              \
    }
#define KEYWORD_OPTION(name, field, keywords, help)                                                                    \
    {                                                                                                                  \
        name, NULL, OPTION_KEYWORD, field, help, 0, 0, keywords, NULL                                                  \
    }
#define TEXT_OPTION(name, placeholder, field, help)                                                                    \
    {                                                                                                                  \
        name, placeholder, OPTION_TEXT, field, help, 0, 0, NULL, NULL                                                  \
    }
#define TEXTS_OPTION(name, placeholder, field, help)                                                                   \
    {                                                                                                                  \
        name, placeholder, OPTION_TEXTS, field, help, 0, 0, NULL, NULL                                                 \
    }
#define CUSTOM_OPTION(name, placeholder, field, parse, help)                                                           \
    {                                                                                                                  \
        name, placeholder, OPTION_CUSTOM, field, help, 0, 0, NULL, parse                                               \
    }
