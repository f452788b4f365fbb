/* A set of contexts, described and not listed, so that a procedure can name it without looking at the table. */
#pragma once

#include "server/state/table.h"

/* Those that came over one interface; over Iur, from one RNC. */
struct selection {
    enum protocol protocol;
    struct maybe rnc;
    bool takes_all;
    reset_item_list items; /* or else those with one of these ids, none of which is repeated */
};

typedef void selection_visitor(const struct subject *subject, void *arg);

/* It takes as long as the contexts that it finds, whatever else the table holds. One may be visited twice. */
void selection_visit(const struct selection *selection, struct table *table, selection_visitor *visit, void *arg);
