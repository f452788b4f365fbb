/* A YAML file as a tree in which every node knows its line. Config files and scenarios are both read through it. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/options.h"

enum { DOCUMENT_MAX_BYTES = 4 << 20, DOCUMENT_MAX_DEPTH = 32 };

enum node_kind { NODE_EMPTY, NODE_SCALAR, NODE_LIST, NODE_MAPPING };

struct node {
    enum node_kind kind;
    const char *source; /* the file's name */
    unsigned line;      /* from 1; that of the key, if there is one. 0 for a source without lines */
    const char *key;    /* in a mapping; NULL elsewhere */
    const char *text;   /* of a scalar; "" otherwise */
    const struct node *first, *next;
    size_t count; /* of children */
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares `child`
#define FOR_EACH_CHILD(child, parent) for (const struct node *child = (parent)->first; child; (child) = (child)->next)

/* These refuse a repeated key, a tab used as indent, an alias and a second document. An empty file is NODE_EMPTY. */
const struct node *document_parse(struct bytes text, const char *source, struct arena *arena, struct error *error);
const struct node *document_load(const char *path, struct arena *arena, struct error *error);

/* Keys ignore case, and '-' and '_' are the same. NULL if there is none such. */
const struct node *node_find(const struct node *mapping, const char *key);

/* Puts "FILE:LINE: " in front of the error's text. */
void node_locate(const struct node *node, struct error *error);
#define FAIL_ON(node, error, ...) (error_set(error, __VA_ARGS__), node_locate(node, error), false)

/*
 * Sets the option called `name` from a node, with the place in any error. A list of scalars is given item by item to
 * OPTION_TEXTS, and joined by commas for OPTION_CUSTOM, where a mapping becomes "key=value,key=value" and a list of
 * mappings is given one by one.
 */
bool node_set_option(const struct node *node, const char *name, const struct option_group *groups, void *values,
                     struct arena *arena, struct error *error);
/* The same for each entry of a mapping, by its key. An empty node sets nothing. */
bool node_set_options(const struct node *mapping, const struct option_group *groups, void *values, struct arena *arena,
                      struct error *error);
