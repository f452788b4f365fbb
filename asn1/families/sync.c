/* The indications of Radio Link Restoration and Radio Link Failure. */
#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.57, 9.1.58) ---- */

static const struct ie_rule nbap_link_failure_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, ESSENTIAL),
    IE(199, IGNORE, ESSENTIAL, USED, F_reported, Utran_Failed, "Reporting Object"),
    {0},
};

static const struct ie_rule nbap_link_restore_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, ESSENTIAL),
    IE(200, IGNORE, ESSENTIAL, USED, F_reported, Utran_Restored, "Reporting Object"),
    {0},
};

const struct messages nbap_link_failure = {{nbap_link_failure_ies}};
const struct messages nbap_link_restore = {{nbap_link_restore_ies}};

ITEMS_OF(nbap, Utran_FailedLinks_items,   207, IGNORE, Nbap_LinkCause, "RL Information");
ITEMS_OF(nbap, Utran_FailedSets_items,    241, IGNORE, Nbap_SetCause,  "RL Set Information");
ITEMS_OF(nbap, Utran_RestoredLinks_items, 210, IGNORE, Utran_LinkRef,  "RL Information");
ITEMS_OF(nbap, Utran_RestoredSets_items,  242, IGNORE, Utran_SetRef,   "RL Set Information");

/* ---- RNSAP (TS 25.423 9.1.18, 9.1.19) ---- */

static const struct ie_rule rnsap_link_failure_ies[] = {
    IE(153, IGNORE, ESSENTIAL, USED, F_reported, Utran_Failed, "Reporting Object"),
    {0},
};

static const struct ie_rule rnsap_link_restore_ies[] = {
    IE(154, IGNORE, ESSENTIAL, USED, F_reported, Utran_Restored, "Reporting Object"),
    {0},
};

const struct messages rnsap_link_failure = {{rnsap_link_failure_ies}};
const struct messages rnsap_link_restore = {{rnsap_link_restore_ies}};

ITEMS_OF(rnsap, Utran_FailedLinks_items,   115, IGNORE, Rnsap_LinkCause, "RL Information");
ITEMS_OF(rnsap, Utran_FailedSets_items,    146, IGNORE, Rnsap_SetCause,  "RL Set Information");
ITEMS_OF(rnsap, Utran_RestoredLinks_items, 117, IGNORE, Utran_LinkRef,   "RL Information");
ITEMS_OF(rnsap, Utran_RestoredSets_items,  147, IGNORE, Utran_SetRef,    "RL Set Information");

// clang-format on

static void read_item(struct arena *arena, const struct value *value, void *model)
{
    (void)arena;
    struct sync_item *item = model;
    item->id = (uint8_t)value_or(reader_maybe(value, F_rlSetId), reader_number(value, F_rlId));
    if (reader_get(value, F_cause))
        item->cause = cause_read(reader_get(value, F_cause));
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    const struct value *reported = reader_get(body, F_reported);
    const struct value *items = reader_get(reader_get_either(reported, F_sets, F_links), F_items);
    request->sync.is_by_set = reader_get(reported, F_sets) != NULL;
    READER_LIST(arena, items, read_item, request->sync.items);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct sync_indication *sync = &request->sync;
    struct value *reported = builder_put(builder, body, F_reported);
    struct value *objects = builder_put(builder, reported, sync->is_by_set ? F_sets : F_links);
    struct value *list = builder_list(builder, objects, F_items, sync->items.count);
    for (size_t i = 0; i < sync->items.count; i++) {
        struct value *item = builder_add_item(builder, list);
        builder_number(builder, item, sync->is_by_set ? F_rlSetId : F_rlId, sync->items.items[i].id);
        if (builder_has_place(builder, item, F_cause))
            cause_write(builder, item, sync->items.items[i].cause);
    }
}

const struct mapper sync_mapper = {.read_request = read_request, .write_request = write_request};
