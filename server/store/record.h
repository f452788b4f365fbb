/*
 * The kinds of record, and how each becomes a message of state.proto. No I/O. A new kind needs a message, a row in
 * record.c and a file like holding_record.c.
 */
#pragma once

#include "base/buffer.h"
#include "base/map.h"
#include "server/state/timeline.h"
#include "server/store/store.h"

/* A file is read in this order. */
enum record_kind { RECORD_NODE, RECORD_CONFIG, RECORD_CELL, RECORD_HOLDING, RECORD_CONTEXT, RECORD_KIND_COUNT };

enum {
    MAX_RECORD_CONFIGS = MAX_EPOCHS + 1, /* one for each epoch, and the prepared one */
    RECORD_ARENA_LIMIT = 1 << 28,
};

/* Configurations are records of their own. A message names one by its index in `configs`. */
struct record {
    uint32_t id;
    struct bytes message;
    const struct radio_config **configs;
    size_t config_count;
};

/* What is at hand while a file is read. */
struct record_reader {
    const struct store_visitor *visitor;
    const struct cells *cells;
    struct arena arena; /* is reset for each record */
    struct map configs; /* by id: those read so far, each in a block of the heap */
    bool has_node;
};

struct record_type {
    const char *noun; /* for errors */
    const char *table;
    /* Decodes the record and hands it on. If the record itself is at fault, it returns false and sets no error. */
    bool (*restore)(struct record_reader *reader, const struct record *record, struct error *error);
};

extern const struct record_type record_types[RECORD_KIND_COUNT];

/* Calls the kind's `restore`, and always sets the error if that fails. */
bool record_restore(struct record_reader *reader, enum record_kind kind, const struct record *record,
                    struct error *error);
void record_reader_free(struct record_reader *reader);

/* Below, what is made lives in the arena. To pack fails only without memory; to unpack, also for bad bytes. */

/* ---- node_record.c ---- */

bool node_record_pack(const struct node_record *node, struct arena *arena, struct record *record);
bool node_record_restore(struct record_reader *reader, const struct record *record, struct error *error);

/* ---- config_record.c ---- */

bool config_record_pack(const struct radio_config *config, struct arena *arena, struct bytes *message);
/* This does not check the model's rules. */
const struct radio_config *config_record_unpack(struct bytes message, struct arena *arena);
/* Whether a configuration from a file is one that the rest of the service can work with. */
bool config_record_is_sound(const struct radio_config *config, struct arena *arena);
bool config_record_restore(struct record_reader *reader, const struct record *record, struct error *error);

/* ---- cell_record.c ---- */

bool cell_record_pack(const struct cell_state *cell, struct arena *arena, struct record *record);
bool cell_record_restore(struct record_reader *reader, const struct record *record, struct error *error);

/* ---- holding_record.c ---- */

bool holding_record_pack(const struct holding *holding, struct arena *arena, struct record *record);
bool holding_record_restore(struct record_reader *reader, const struct record *record, struct error *error);

/* ---- context_record.c ---- */

bool context_record_pack(const struct context *context, const struct cells *cells, struct arena *arena,
                         struct record *record);
/* Returns a draft that is not yet checked. `had_node_bs` is as in struct store_visitor. */
struct context *context_record_unpack(const struct record *record, const struct cells *cells, struct arena *arena,
                                      bool *had_node_bs);
/* Whether a context from a file has what the rest of the service takes for granted. */
bool context_record_is_sound(const struct context *context);
bool context_record_restore(struct record_reader *reader, const struct record *record, struct error *error);
