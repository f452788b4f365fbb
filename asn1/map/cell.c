/* What a drift RNC says of its cells (TS 25.423 9.2.1.41A, 9.2.2.D). Radio parameters that we lack get fixed values. */
#include "asn1/map/map.h"

/* The first octet of the Cell Capability Container FDD. Both bits are unconfirmed: see docs/conformance.md. */
enum { FLEXIBLE_HARD_SPLIT = 0x80, DSCH = 0x10 };

static const struct binding neighbour_bindings[] = {
    BIND(F_cellId, struct cell_capability, cell, 0),
    USUAL(F_ulUarfcn, 9750), /* the middle of band I */
    USUAL(F_dlUarfcn, 10700),
    USUAL(F_txDiversity, 1), /* no */
    {0},
};

bool cell_read_flexible_hard_split(const struct value *parent)
{
    const struct value *capabilities = reader_get(parent, F_capabilities);
    return capabilities && capabilities->data[0] & FLEXIBLE_HARD_SPLIT;
}

void cell_read_neighbours(struct arena *arena, const struct value *link, struct link_result *result)
{
    const struct value *rncs = reader_get(link, F_umtsNeighbours);
    size_t total = 0;
    for (size_t i = 0; i < reader_count(rncs); i++)
        total += reader_count(reader_get(reader_item(rncs, i), F_fdd));
    struct cell_capability *cells = total ? ARENA_ARRAY(arena, struct cell_capability, total) : NULL;
    result->neighbours.items = cells;
    for (size_t i = 0; cells && i < reader_count(rncs); i++) {
        const struct value *list = reader_get(reader_item(rncs, i), F_fdd);
        for (size_t j = 0; j < reader_count(list); j++)
            cells[result->neighbours.count++] =
                (struct cell_capability){(uint16_t)reader_number(reader_item(list, j), F_cellId),
                                         cell_read_flexible_hard_split(reader_item(list, j))};
    }
}

void cell_write_capabilities(struct builder *builder, struct value *parent, bool flexible_hard_split)
{
    const uint8_t bits[4] = {DSCH | (flexible_hard_split ? FLEXIBLE_HARD_SPLIT : 0)};
    builder_string(builder, parent, F_capabilities, bits, 8 * sizeof bits);
}

void cell_write_neighbours(struct builder *builder, struct value *link, int32_t rnc, const struct link_result *result)
{
    enum { SCRAMBLING_CODES = 512 };
    if (!result->neighbours.count)
        return;
    struct value *of_rnc = builder_add_item(builder, builder_list(builder, link, F_umtsNeighbours, 1));
    struct value *list = builder_list(builder, of_rnc, F_fdd, result->neighbours.count);
    builder_number(builder, of_rnc, F_rncId, rnc);
    for (size_t i = 0; i < result->neighbours.count; i++) {
        const struct cell_capability *cell = &result->neighbours.items[i];
        struct value *item = builder_add_item(builder, list);
        builder_bound(builder, item, neighbour_bindings, cell);
        builder_number(builder, item, F_primaryScramblingCode, cell->cell % SCRAMBLING_CODES);
        cell_write_capabilities(builder, item, cell->flexible_hard_split);
    }
}

void cell_write_service_area(struct builder *builder, struct value *parent)
{
    static const uint8_t test_network[] = {0x00, 0xf1, 0x10}, location_area[] = {0, 1}, service_area[] = {0, 2};
    struct value *sai = builder_put(builder, parent, F_sai);
    builder_string(builder, sai, F_plmn, test_network, sizeof test_network);
    builder_string(builder, sai, F_lac, location_area, sizeof location_area);
    builder_string(builder, sai, F_sac, service_area, sizeof service_area);
}
