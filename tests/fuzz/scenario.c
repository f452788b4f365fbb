/* Any text as a scenario file, read and rehearsed. A rehearsal has no network. */
#include "client/scenario/run.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct scenario_settings settings = {.defaults = DEFAULT_NODE_OPTIONS};
    struct arena arena = {.limit = 64 << 20};
    struct scenario scenario;
    struct error error;
    const struct yaml_value *document = document_parse((struct bytes){data, size}, "fuzz.yaml", &arena, &error);
    if (document && scenario_read(document, &settings, &arena, &scenario, &error))
        scenario_rehearse(&scenario, &arena, &error);
    arena_free(&arena);
    return 0;
}
