/* A set of contexts, described and not listed, so that a procedure can name it without looking at the table. */
#pragma once

#include "server/state/table.h"

enum selection_kind {
    /* These three take only contexts that came over `protocol`; over Iur, only those of `rnc`. */
    SELECT_ALL,
    SELECT_LISTED,   /* those with one of the ids in `items`, none of which is repeated */
    SELECT_ON_PORTS, /* those on one of the communication control ports in `items` */
    SELECT_IN_CELL,  /* those that have a link in `cell` or are about to, and some that have not */
};

struct selection {
    enum selection_kind kind;
    enum protocol protocol;
    struct maybe rnc;
    reset_item_list items;
    uint16_t cell;
};

typedef void selection_visitor(const struct subject *subject, void *arg);

/* It takes as long as the contexts that it finds, whatever else the table holds. One may be visited twice. */
void selection_visit(const struct selection *selection, struct table *table, selection_visitor *visit, void *arg);
