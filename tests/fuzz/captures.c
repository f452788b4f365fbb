/* A whole capture file. */
#include "net/capture/reader.h"
#include "tests/fuzz/fuzz.h"

static bool visit(const struct capture_message *message, void *arg)
{
    (void)arg;
    REQUIRE(message->size > 0);
    fuzz_touch(message->data, message->size);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    FILE *file = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (file)
        REQUIRE(capture_read_file(file, visit, NULL, NULL, &error) || error.text[0]);
    return 0;
}
