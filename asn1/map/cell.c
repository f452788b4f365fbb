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

bool read_flexible_hard_split(const struct value *parent)
{
    const struct value *capabilities = get(parent, F_capabilities);
    return capabilities && capabilities->data[0] & FLEXIBLE_HARD_SPLIT;
}

void read_neighbours(struct arena *arena, const struct value *link, struct link_result *result)
{
    const struct value *rncs = get(link, F_umtsNeighbours);
    size_t total = 0;
    for (size_t i = 0; i < count_of(rncs); i++)
        total += count_of(get(item_at(rncs, i), F_fdd));
    struct cell_capability *cells = total ? ARENA_ARRAY(arena, struct cell_capability, total) : NULL;
    result->neighbours.items = cells;
    for (size_t i = 0; cells && i < count_of(rncs); i++) {
        const struct value *list = get(item_at(rncs, i), F_fdd);
        for (size_t j = 0; j < count_of(list); j++)
            cells[result->neighbours.count++] = (struct cell_capability){
                (uint16_t)number_of(item_at(list, j), F_cellId), read_flexible_hard_split(item_at(list, j))};
    }
}

void write_capabilities(struct writer *writer, struct value *parent, bool flexible_hard_split)
{
    const uint8_t bits[4] = {DSCH | (flexible_hard_split ? FLEXIBLE_HARD_SPLIT : 0)};
    put_string(writer, parent, F_capabilities, bits, 8 * sizeof bits);
}

void write_neighbours(struct writer *writer, struct value *link, int32_t rnc, const struct link_result *result)
{
    enum { SCRAMBLING_CODES = 512 };
    if (!result->neighbours.count)
        return;
    struct value *of_rnc = add_item(writer, put_list(writer, link, F_umtsNeighbours, 1));
    struct value *list = put_list(writer, of_rnc, F_fdd, result->neighbours.count);
    put_number(writer, of_rnc, F_rncId, rnc);
    for (size_t i = 0; i < result->neighbours.count; i++) {
        const struct cell_capability *cell = &result->neighbours.items[i];
        struct value *item = add_item(writer, list);
        write_bound(writer, item, neighbour_bindings, cell);
        put_number(writer, item, F_primaryScramblingCode, cell->cell % SCRAMBLING_CODES);
        write_capabilities(writer, item, cell->flexible_hard_split);
    }
}

void write_service_area(struct writer *writer, struct value *parent)
{
    static const uint8_t test_network[] = {0x00, 0xf1, 0x10}, location_area[] = {0, 1}, service_area[] = {0, 2};
    struct value *sai = put(writer, parent, F_sai);
    put_string(writer, sai, F_plmn, test_network, sizeof test_network);
    put_string(writer, sai, F_lac, location_area, sizeof location_area);
    put_string(writer, sai, F_sac, service_area, sizeof service_area);
}
