#include "server/store/record.h"

#include <string.h>
#include <zlib.h>

#include "model/archive.h"
#include "server/state/timeline.h"

struct recorder {
    struct archive archive;
    const struct cells *cells;
    bool had_node_bs;
};

static void archive_array(struct archive *archive, const uint8_t *items, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ARCHIVE(archive, items[i]);
}

static void archive_node_b(struct recorder *recorder, uint8_t *number)
{
    struct archive *archive = &recorder->archive;
    const struct node_b_address *node_bs = recorder->cells->node_bs.items;
    char name[sizeof node_bs->name] = "";
    if (archive->out && *number)
        memcpy(name, node_bs[*number - 1].name, sizeof name);
    archive_array(archive, (uint8_t *)name, archive_number(archive, strlen(name), sizeof name - 1));
    recorder->had_node_bs |= *name != '\0';
    for (size_t i = 0; !archive->out && i < recorder->cells->node_bs.count; i++)
        if (strcasecmp(node_bs[i].name, name) == 0)
            *number = (uint8_t)(i + 1);
}

static void archive_gaps(struct archive *archive, struct epoch *epoch)
{
    ARCHIVE(archive, epoch->gaps.rls);
    ARCHIVE(archive, epoch->gaps.joined_rls);
    ARCHIVE(archive, epoch->gaps.count);
    archive->failed |= epoch->gaps.count > MAX_GAP_PATTERNS;
    for (size_t i = 0; !archive->failed && epoch->config && i < epoch->gaps.count; i++) {
        struct gap_start *start = &epoch->gaps.starts[i];
        ARCHIVE(archive, start->tgpsi);
        ARCHIVE(archive, start->tgprc);
        ARCHIVE(archive, start->tgcfn);
        archive->failed |= !find_gap_pattern(epoch->config->gap_patterns, start->tgpsi);
    }
}

static void archive_epoch(struct archive *archive, struct epoch *epoch)
{
    ARCHIVE(archive, epoch->from.earliest);
    ARCHIVE(archive, epoch->from.span);
    ARCHIVE(archive, epoch->from.cfn);
    ARCHIVE(archive, epoch->kind);
    if (epoch->kind == EPOCH_RADIO || epoch->kind == EPOCH_GAPS) {
        if (!archive->out && !(epoch->config = ARENA_NEW(archive->arena, struct radio_config))) {
            archive->failed = true;
            return;
        }
        archive_config(archive, epoch->config);
    }
    if (epoch->kind == EPOCH_RADIO) {
        ARCHIVE(archive, epoch->radio.scrambling_code);
        archive_array(archive, epoch->radio.ssdt_ids, COUNT_OF(epoch->radio.ssdt_ids));
    } else if (epoch->kind == EPOCH_GAPS) {
        archive_gaps(archive, epoch);
    } else if (epoch->kind == EPOCH_SSDT) {
        archive_array(archive, epoch->ssdt_commands, SSDT_ID_COUNT);
    } else {
        ARCHIVE(archive, epoch->offset);
        archive->failed |= epoch->kind >= EPOCH_KIND_COUNT;
    }
}

static void archive_link(struct recorder *recorder, struct link *link)
{
    struct archive *archive = &recorder->archive;
    ARCHIVE(archive, link->rl);
    ARCHIVE(archive, link->frame_offset);
    ARCHIVE(archive, link->cell);
    ARCHIVE(archive, link->group);
    archive_node_b(recorder, &link->node_b);
    ARCHIVE(archive, link->node_b_context);
    archive->failed |= link->rl > MAX_RL || link->group >= MAX_LINKS;
}

static void archive_bearer(struct recorder *recorder, struct bearer *bearer)
{
    struct archive *archive = &recorder->archive;
    ARCHIVE(archive, bearer->port);
    archive_node_b(recorder, &bearer->node_b);
    ARCHIVE(archive, bearer->group);
    ARCHIVE(archive, bearer->dch);
    ARCHIVE(archive, bearer->life);
    ARCHIVE(archive, bearer->for_tfci2);
}

/* They follow the rest of the record, and are left out if all are 0. Release 1.0.0 never wrote them. */
static void archive_chip_offsets(struct archive *archive, struct context *context)
{
    bool is_there = archive->in.size > 0;
    for (size_t i = 0; archive->out && i < context->link_count; i++)
        is_there |= context->links[i].chip_offset != 0;
    for (size_t i = 0; is_there && i < context->link_count; i++)
        ARCHIVE(archive, context->links[i].chip_offset);
}

static void archive_context(struct recorder *recorder, struct context *context)
{
    struct archive *archive = &recorder->archive;
    ARCHIVE(archive, context->id);
    ARCHIVE(archive, context->peer_context);
    ARCHIVE(archive, context->rnc);
    context->protocol = archive_number(archive, context->protocol, PROTOCOL_COUNT - 1);
    struct serving_rnc *rnc = &context->serving_rnc;
    ARCHIVE(archive, rnc->point_code);
    rnc->host_size = archive_number(archive, rnc->host_size, sizeof rnc->host);
    archive_array(archive, rnc->host, rnc->host_size);
    ARCHIVE(archive, context->revision);
    ARCHIVE(archive, context->changed_at);
    ARCHIVE(archive, context->horizon);
    if (archive_number(archive, context->prepared.config != NULL, 1))
        archive_epoch(archive, &context->prepared);
    ARCHIVE(archive, context->prepared_gaps);

    context->link_count = archive_items(archive, &context->links, context->link_count, MAX_LINKS, sizeof(struct link));
    for (size_t i = 0; i < context->link_count; i++)
        archive_link(recorder, &context->links[i]);
    context->bearer_count =
        archive_items(archive, &context->bearers, context->bearer_count, UINT16_MAX, sizeof(struct bearer));
    for (size_t i = 0; i < context->bearer_count; i++)
        archive_bearer(recorder, &context->bearers[i]);
    context->epoch_count =
        archive_items(archive, &context->epochs, context->epoch_count, MAX_EPOCHS, sizeof(struct epoch));
    for (size_t i = 0; i < context->epoch_count; i++)
        archive_epoch(archive, &context->epochs[i]);
    archive_chip_offsets(archive, context);
}

bool record_write(const struct context *context, const struct cells *cells, struct buffer *out)
{
    struct recorder recorder = {.archive.out = out, .cells = cells};
    struct context copy = *context;
    archive_context(&recorder, &copy);
    return !recorder.archive.failed;
}

/* What the rest of the service takes for granted. */
static bool is_sound(const struct context *context, struct arena *arena)
{
    for (size_t i = 0; i <= context->epoch_count; i++) {
        const struct radio_config *config =
            i < context->epoch_count ? context->epochs[i].config : context->prepared.config;
        if (config && radio_config_check(config, ALL_HARD_SPLIT_LENGTHS, arena).cause)
            return false;
    }
    for (size_t i = 0; i < context->link_count; i++)
        if (!context->epoch_count || !epoch_in_force(context, EPOCH_RADIO, &context->links[i], context->horizon))
            return false;
    return context->link_count && context->id && context->id <= MAX_CONTEXT_ID &&
           context->horizon <= context->changed_at;
}

struct context *record_read(struct bytes record, const struct cells *cells, struct arena *arena, bool *had_node_bs)
{
    struct recorder recorder = {.archive = {.in = record, .arena = arena}, .cells = cells};
    struct context *context = ARENA_NEW(arena, struct context);
    if (!context)
        return NULL;
    archive_context(&recorder, context);
    *had_node_bs = recorder.had_node_bs;
    return recorder.archive.failed || recorder.archive.in.size || !is_sound(context, arena) ? NULL : context;
}

uint32_t record_checksum(uint32_t id, struct bytes record)
{
    const uint8_t octets[] = {id, id >> 8, id >> 16, id >> 24};
    return crc32_z(crc32(0, octets, sizeof octets), record.data, record.size);
}
