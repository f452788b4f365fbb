/* Any bytes as a context of state format 1. */
#include "server/store/format1.h"
#include "tests/fuzz/state.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {.limit = RECORD_ARENA_LIMIT};
    struct record record;
    if (format1_convert((struct bytes){data, size}, &arena, &record))
        fuzz_restore(RECORD_CONTEXT, &record, &arena);
    arena_free(&arena);
    return 0;
}
