/* A config file, and the same text as the argument of --set. */
#include "config/settings.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {.limit = 16 << 20};
    struct error error = {""};
    struct settings settings = settings_default();
    const struct yaml_value *root = document_parse((struct bytes){data, size}, "input", &arena, &error);
    REQUIRE((root && settings_read(&settings, root, &arena, &error) && settings_check(&settings, &error)) ||
            error.text[0]);

    settings = settings_default();
    const char *assignment = arena_strndup(&arena, (const char *)data, size);
    if (assignment && settings_assign(&settings, assignment, &arena, &error))
        settings_check(&settings, &error);
    arena_free(&arena);
    return 0;
}
