/* System information update. */
#include <string.h>

#include "asn1/ies/cell.h"
#include "asn1/map/map.h"

// clang-format off

/* TS 25.433 9.1.33 to 9.1.35. */
static const struct ie_rule request_ies[] = {
    NBAP_CELL_ID,
    IE(9,   REJECT, OPTIONAL,  USED, F_modificationTime,  Nbap_ModificationTime,  "BCCH Modification Time"),
    IE(134, REJECT, MANDATORY, USED, F_informationBlocks, Nbap_InformationBlocks, "MIB/SB/SIB Information"),
    EXTENSION(1291, REJECT, REFUSED, F_onSecondBch, Nbap_OnSecondBch, "BCH Mapped On SCCPCH Indication"),
    {0},
};

const struct messages nbap_system_information = {{request_ies, nbap_bare_response_ies, nbap_bare_failure_ies}};

IES_IN(nbap, Nbap_BlockUpdate, MEMBER(266, REJECT, USED, F_segments, Nbap_Segments, "Segment Information"));

// clang-format on

enum originator { BY_NODE_B, BY_CRNC };

static const struct binding block_bindings[] = {
    BIND(F_blockType, struct information_block, type, 0),
    BIND(F_occurrence, struct information_block, occurrence, 0),
    {0},
};

static const struct binding segment_bindings[] = {
    BIND(F_position, struct segment, position, 0),
    BIND(F_segmentType, struct segment, type, 0),
    {0},
};

/* ---- Reading ---- */

static void read_segment(struct arena *arena, const struct value *item, void *model)
{
    (void)arena;
    struct segment *segment = model;
    reader_bound(item, segment_bindings, segment);
    const struct value *data = reader_get(item, F_data);
    if (!data)
        return;
    segment->bits = some(data->number);
    if (data->number)
        memcpy(segment->data, data->data, MIN(value_string_octets(data), sizeof segment->data));
}

static void read_block(struct arena *arena, const struct value *item, void *model)
{
    struct information_block *block = model;
    const struct value *update = reader_get(reader_get(item, F_action), F_update);
    reader_bound(item, block_bindings, block);
    block->is_by_node_b = maybe_is(reader_maybe(update, F_originator), BY_NODE_B);
    block->repetition = reader_maybe(update, F_repetition);
    READER_LIST(arena, reader_get(update, F_segments), read_segment, block->segments);
}

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    request->cell_id = reader_maybe(body, F_cellId);
    request->broadcast.modification_time = reader_maybe(body, F_modificationTime);
    READER_LIST(arena, reader_get(body, F_informationBlocks), read_block, request->broadcast.blocks);
}

/* ---- Writing ---- */

static void write_segment(struct builder *builder, struct value *item, const struct segment *segment)
{
    builder_bound(builder, item, segment_bindings, segment);
    if (segment->bits.value > 8 * MAX_SEGMENT_OCTETS)
        builder_require(builder, NULL, "so long a segment");
    else if (segment->bits.present)
        builder_string(builder, item, F_data, segment->data, segment->bits.value);
}

static void write_block(struct builder *builder, struct value *item, const struct information_block *block)
{
    builder_bound(builder, item, block_bindings, block);
    struct value *action = builder_put(builder, item, F_action);
    if (!block->segments.count) {
        builder_put(builder, action, F_deletion);
        return;
    }
    struct value *update = builder_put(builder, action, F_update);
    bool is_sib = block->type >= IB_SIB1 && block->type != IB_SB3;
    if (is_sib || block->is_by_node_b)
        builder_number(builder, update, F_originator, block->is_by_node_b ? BY_NODE_B : BY_CRNC);
    builder_maybe(builder, update, F_repetition, block->repetition);
    struct value *segments = builder_list(builder, update, F_segments, block->segments.count);
    for (size_t i = 0; i < block->segments.count; i++)
        write_segment(builder, builder_add_item(builder, segments), &block->segments.items[i]);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    information_block_list blocks = request->broadcast.blocks;
    builder_maybe(builder, body, F_cellId, request->cell_id);
    builder_maybe(builder, body, F_modificationTime, request->broadcast.modification_time);
    struct value *list = builder_list(builder, body, F_informationBlocks, blocks.count);
    for (size_t i = 0; i < blocks.count; i++)
        write_block(builder, builder_add_item(builder, list), &blocks.items[i]);
}

const struct mapper broadcast_mapper = {read_request, write_request, cause_read_failure, cause_write_failure};
