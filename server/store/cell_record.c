/* One cell. What the config says of it is not stored, but read from the config again. */
#include "server/state/cell_channels.h"
#include "server/store/messages.h"
#include "server/store/record.h"

bool cell_record_pack(const struct cell_state *cell, struct arena *arena, struct record *record)
{
    Tfci__State__Cell message = TFCI__STATE__CELL__INIT;
    *record = (struct record){.id = cell->cell.id};
    return stored_message_write(&message, &cell_state_shape, cell, arena) &&
           stored_message_pack(&message, arena, &record->message);
}

bool cell_record_restore(struct record_reader *reader, const struct record *record, struct error *error)
{
    const Tfci__State__Cell *message =
        stored_message_unpack(&tfci__state__cell__descriptor, record->message, &reader->arena);
    struct cell_state draft = {0};
    if (!message || record->id > UINT16_MAX || !stored_message_read(message, &cell_state_shape, &draft, &reader->arena))
        return false;
    if (!measuring_is_sound(&draft.measuring, false) || !cell_channels_are_sound(&draft, &reader->arena))
        return false;
    cells_find(reader->cells, record->id, &draft.cell);
    return reader->visitor->cell(&draft, reader->visitor->arg, error);
}
