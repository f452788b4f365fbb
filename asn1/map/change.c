/* A radio configuration, as a setup gives it or a reconfiguration changes it. */
#include "asn1/map/map.h"

void change_read(struct arena *arena, const struct value *body, const struct header *header,
                 struct radio_change *change)
{
    change->tdd = header->tdd;
    gaps_read_patterns(arena, body, &change->gap_patterns);
    dch_read(arena, body, change);
    if (header->tdd) {
        tdd_read_cctrchs(arena, body, change);
    } else {
        dpch_read(arena, body, header->protocol == PROTOCOL_NBAP, change);
        dsch_read(arena, body, change);
    }
}

void change_write(struct builder *builder, struct value *body, const struct radio_change *change,
                  link_request_list links, bool tdd)
{
    gaps_write_patterns(builder, body, change->gap_patterns);
    dch_write(builder, body, change, tdd);
    if (tdd) {
        tdd_write_cctrchs(builder, body, change);
    } else {
        dpch_write(builder, body, change);
        dsch_write(builder, body, change, links);
    }
}
