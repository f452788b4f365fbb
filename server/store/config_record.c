/* A radio configuration, which is stored once however many records use it. */
#include <stdlib.h>

#include "model/radio_shapes.h"
#include "server/store/messages.h"
#include "server/store/record.h"

_Static_assert(GAIN_ABSENT == 0 && GAIN_SIGNALLED == 1 && GAIN_COMPUTED == 2, "state files hold these numbers");

bool config_record_pack(const struct radio_config *config, struct arena *arena, struct bytes *message)
{
    Tfci__State__RadioConfig stored = TFCI__STATE__RADIO_CONFIG__INIT;
    return stored_message_write(&stored, &radio_config_shape, config, arena) &&
           stored_message_pack(&stored, arena, message);
}

const struct radio_config *config_record_unpack(struct bytes message, struct arena *arena)
{
    const void *stored = stored_message_unpack(&tfci__state__radio_config__descriptor, message, arena);
    struct radio_config *config = ARENA_NEW(arena, struct radio_config);
    return stored && config && stored_message_read(stored, &radio_config_shape, config, arena) ? config : NULL;
}

bool config_record_is_sound(const struct radio_config *config, struct arena *arena)
{
    return !radio_config_check(config, ALL_HARD_SPLIT_LENGTHS, arena).cause;
}

bool config_record_restore(struct record_reader *reader, const struct record *record, struct error *error)
{
    const struct radio_config *config = config_record_unpack(record->message, &reader->arena);
    if (!config || !config_record_is_sound(config, &reader->arena) || map_get(&reader->configs, record->id))
        return false;
    struct radio_config *copy = shape_clone(&radio_config_shape, config, 0);
    if (copy && map_put(&reader->configs, record->id, copy))
        return true;
    free(copy);
    return FAIL(error, "out of memory");
}
