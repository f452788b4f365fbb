#include "model/archive.h"

#include <string.h>

static void write_number(struct buffer *out, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        buffer_append_byte(out, (uint8_t)(number | 0x80));
    if (out->size < out->capacity)
        out->data[out->size++] = (uint8_t)number;
    else
        buffer_append_byte(out, (uint8_t)number);
}

uint64_t archive_number(struct archive *archive, uint64_t number, uint64_t max)
{
    if (archive->out) {
        write_number(archive->out, number);
        archive->failed |= archive->out->failed;
        return number;
    }
    number = 0;
    for (unsigned shift = 0; shift < 64 && archive->in.size && !archive->failed; shift += 7) {
        uint8_t byte = *archive->in.data++;
        archive->in.size--;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80 && number <= max)
            return number;
    }
    archive->failed = true;
    return 0;
}

#define ARCHIVE_AS(type)                                                                                               \
    do {                                                                                                               \
        type value;                                                                                                    \
        memcpy(&value, field, sizeof value);                                                                           \
        value = (type)archive_number(archive, value, (type)-1);                                                        \
        if (!archive->out)                                                                                             \
            memcpy((void *)field, &value, sizeof value);                                                               \
    } while (0)

void archive_field(struct archive *archive, const void *field, size_t size)
{
    if (size == 1)
        ARCHIVE_AS(uint8_t);
    else if (size == 2)
        ARCHIVE_AS(uint16_t);
    else if (size == 4)
        ARCHIVE_AS(uint32_t);
    else
        ARCHIVE_AS(uint64_t);
}

size_t archive_items(struct archive *archive, const void *items, size_t count, size_t max, size_t item_size)
{
    count = archive_number(archive, count, max);
    if (archive->out)
        return count;
    void *memory = count ? arena_array(archive->arena, count, item_size) : NULL;
    archive->failed |= count && !memory;
    memcpy((void *)items, &memory, sizeof memory);
    return memory ? count : 0;
}

#define ARCHIVE_LIST(archive, list, max, archive_item)                                                                 \
    do {                                                                                                               \
        size_t count = archive_items(archive, &(list).items, (list).count, max, sizeof *(list).items);                 \
        if (!(archive)->out)                                                                                           \
            *(size_t *)&(list).count = count;                                                                          \
        for (size_t i = 0; i < count; i++)                                                                             \
            archive_item(archive, &(list).items[i]);                                                                   \
    } while (0)

static void archive_maybe(struct archive *archive, const struct maybe *maybe)
{
    uint64_t number = archive_number(archive, maybe->present ? (uint32_t)maybe->value + 1ULL : 0, UINT32_MAX + 1ULL);
    if (!archive->out && number)
        *(struct maybe *)maybe = some((int32_t)(uint32_t)(number - 1));
}

static void archive_format(struct archive *archive, const struct transport_format *format)
{
    ARCHIVE(archive, format->blocks);
    ARCHIVE(archive, format->block_size);
}

static void archive_tfs(struct archive *archive, const struct tfs *tfs)
{
    ARCHIVE_LIST(archive, tfs->formats, UINT8_MAX, archive_format);
    ARCHIVE(archive, tfs->tti);
    ARCHIVE(archive, tfs->coding);
    archive_maybe(archive, &tfs->coding_rate);
    ARCHIVE(archive, tfs->rate_matching);
    ARCHIVE(archive, tfs->crc_size);
}

static void archive_retention(struct archive *archive, const struct retention_priority *retention)
{
    ARCHIVE(archive, retention->present);
    ARCHIVE(archive, retention->level);
    ARCHIVE(archive, retention->may_preempt);
    ARCHIVE(archive, retention->preemptable);
}

static void archive_dch(struct archive *archive, const struct dch *dch)
{
    ARCHIVE(archive, dch->id);
    ARCHIVE(archive, dch->group);
    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        ARCHIVE(archive, dch->cctrch[direction]);
        archive_tfs(archive, &dch->tfs[direction]);
    }
    archive_retention(archive, &dch->retention);
    archive_maybe(archive, &dch->priority);
    archive_maybe(archive, &dch->qe_selector);
    archive_maybe(archive, &dch->payload_crc);
    archive_maybe(archive, &dch->fp_mode);
    archive_maybe(archive, &dch->window_start);
    archive_maybe(archive, &dch->window_end);
}

static void archive_dsch(struct archive *archive, const struct dsch *dsch)
{
    ARCHIVE(archive, dsch->id);
    archive_tfs(archive, &dsch->tfs);
    archive_retention(archive, &dsch->retention);
    archive_maybe(archive, &dsch->priority);
    archive_maybe(archive, &dsch->window_start);
    archive_maybe(archive, &dsch->window_end);
}

static void archive_tfc(struct archive *archive, const struct tfc *tfc)
{
    ARCHIVE(archive, tfc->ctfc);
    ARCHIVE(archive, tfc->gain_kind);
    ARCHIVE(archive, tfc->beta_c);
    ARCHIVE(archive, tfc->beta_d);
    ARCHIVE(archive, tfc->reference);
}

static void archive_dsch_tfc(struct archive *archive, const struct dsch_tfc *tfc)
{
    ARCHIVE(archive, tfc->last_tfci2);
    ARCHIVE(archive, tfc->ctfc);
}

static void archive_cctrch(struct archive *archive, const struct cctrch *cctrch)
{
    ARCHIVE(archive, cctrch->id);
    ARCHIVE_LIST(archive, cctrch->tfcs, MAX_TFCS, archive_tfc);
    ARCHIVE(archive, cctrch->tfci_coding);
    ARCHIVE(archive, cctrch->low_chip_rate);
    ARCHIVE(archive, cctrch->uses_8psk);
    ARCHIVE(archive, cctrch->tfci_absent);
}

static void archive_gap_pattern(struct archive *archive, const struct gap_pattern *pattern)
{
    ARCHIVE(archive, pattern->tgpsi);
    ARCHIVE(archive, pattern->tgsn);
    ARCHIVE(archive, pattern->tgl1);
    archive_maybe(archive, &pattern->tgl2);
    ARCHIVE(archive, pattern->tgd);
    ARCHIVE(archive, pattern->tgpl1);
    archive_maybe(archive, &pattern->tgpl2);
    ARCHIVE(archive, pattern->direction);
    archive_maybe(archive, &pattern->dl_method);
    archive_maybe(archive, &pattern->ul_method);
    ARCHIVE(archive, pattern->frame_type);
    ARCHIVE(archive, pattern->delta_sir1);
    ARCHIVE(archive, pattern->delta_sir_after1);
    archive_maybe(archive, &pattern->delta_sir2);
    archive_maybe(archive, &pattern->delta_sir_after2);
}

void archive_config(struct archive *archive, const struct radio_config *config)
{
    ARCHIVE(archive, config->tdd);
    /* Counted, so that new parameters need no new format. */
    size_t parameters = archive_number(archive, PARAMETER_COUNT, PARAMETER_COUNT);
    for (size_t parameter = 0; parameter < parameters; parameter++)
        archive_maybe(archive, &config->parameters[parameter]);
    ARCHIVE(archive, config->mode.present);
    ARCHIVE(archive, config->mode.split);
    archive_maybe(archive, &config->mode.split_type);
    archive_maybe(archive, &config->mode.tfci2_length);
    ARCHIVE_LIST(archive, config->cctrchs[UPLINK], MAX_CCTRCHS, archive_cctrch);
    ARCHIVE_LIST(archive, config->cctrchs[DOWNLINK], MAX_CCTRCHS, archive_cctrch);
    ARCHIVE_LIST(archive, config->dsch_tfcs, MAX_TFCS, archive_dsch_tfc);
    ARCHIVE_LIST(archive, config->dchs, MAX_DCHS, archive_dch);
    ARCHIVE_LIST(archive, config->dschs, MAX_DSCHS, archive_dsch);
    ARCHIVE(archive, config->has_tfci2_bearer);
    ARCHIVE_LIST(archive, config->gap_patterns, MAX_GAP_PATTERNS, archive_gap_pattern);
}
