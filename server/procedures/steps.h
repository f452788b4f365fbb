/* What the files of this folder share. A step changes a settled draft, which is thrown away if it returns a fault. */
#pragma once

#include "server/procedures/procedures.h"

struct attempt {
    struct context *draft;
    const struct request *request;
    const struct situation *situation;
    struct arena *arena;
    struct fault *link_faults;
    const char *remark;
    bool changes_nothing;
};

typedef struct fault step(struct attempt *attempt);

step set_up, add_links, delete_links;                     /* links.c */
step prepare, commit, cancel, reconfigure_unsynchronised; /* reconfiguration.c */
step command_compressed_mode;                             /* gaps.c */

/* links.c */
void remove_link(struct context *draft, unsigned rl);
struct fault check_cell_can_split(const struct cell *cell, const struct radio_config *config, struct arena *arena);
void note_ssdt_id(struct epoch *radio, const struct link_request *link);

/* reconfiguration.c: applies the request's change to `radio`, and checks the result. */
struct fault change_radio(struct attempt *attempt, struct epoch *radio);

/* gaps.c. From `moment`, the links in `rls` stop their sequences and start the request's. */
struct fault activate_gaps(struct attempt *attempt, struct moment moment, uint32_t rls);
/* The same from the latest past frame with the request's change CFN, as a setup does. */
struct fault activate_gaps_in_the_past(struct attempt *attempt, uint32_t rls);
uint32_t all_rls(const struct context *context);

/* bearers.c. Marks the bearers that `config` needs as arriving, and those that it does not as leaving. */
struct fault plan_bearers(struct attempt *attempt, const struct radio_config *config);
void switch_bearers(struct context *draft);
void unplan_bearers(struct context *draft);
void drop_unused_bearers(struct context *draft);
