/* The size of a configuration in two octets, that configuration, and any bytes as each kind of record that uses it. */
#include "tests/fuzz/state.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    size_t config_size = MIN((size_t)(data[0] << 8 | data[1]), size - 2);
    struct arena arena = {.limit = RECORD_ARENA_LIMIT};
    const struct radio_config *config = config_record_unpack((struct bytes){data + 2, config_size}, &arena);
    const struct radio_config *configs[] = {config, config};
    struct record record = {.message = {data + 2 + config_size, size - 2 - config_size},
                            .configs = configs,
                            .config_count = config ? COUNT_OF(configs) : 0};
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++) {
        record.id = kind == RECORD_NODE ? 0 : 1;
        fuzz_restore(kind, &record, &arena);
    }
    arena_free(&arena);
    return 0;
}
