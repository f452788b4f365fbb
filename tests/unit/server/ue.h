/* One UE, driven through the procedures alone: no executor and no I/O. */
#pragma once

#include "rnc/operations/operation.h"
#include "server/procedures/procedures.h"
#include "server/state/config_pool.h"

struct ue {
    struct call call;
    struct context *context;
    struct config_pool pool;
    struct arena arena;
    int64_t now;
};

struct ue ue_new(enum protocol protocol);
/* Runs a request that the plan describes, and applies what is proposed. Returns the first cause. */
enum cause ue_run(struct ue *ue, enum procedure procedure, const struct plan *plan);
struct node_view ue_view(struct ue *ue);
void ue_apply(struct ue *ue, struct proposal proposal);
void ue_free(struct ue *ue);

/* A seeded number below `limit`. */
unsigned draw(uint64_t *seed, unsigned limit);
