/* A whole capture file. */
#include <stdlib.h>
#include <string.h>

#include "net/capture/packet.h"
#include "net/capture/reader.h"
#include "tests/fuzz/fuzz.h"

static bool visit(const struct capture_message *message, void *arg)
{
    (void)arg;
    REQUIRE(message->size > 0);
    fuzz_touch(message->data, message->size);
    return true;
}

/* The reader keeps frames in a buffer with room to spare. In a copy of the exact size, one octet too far is seen. */
static bool unwrap_copy(const struct capture_frame *frame, void *fragments)
{
    REQUIRE(frame->time.tv_sec >= 0 && frame->time.tv_usec >= 0 && frame->time.tv_usec < 1000000);
    uint8_t *octets = frame->data.size ? malloc(frame->data.size) : NULL;
    if (!octets)
        return true;
    struct capture_frame copy = *frame;
    copy.data.data = memcpy(octets, frame->data.data, frame->data.size);
    struct packet packet = packet_unwrap(&copy, fragments);
    fuzz_touch(packet.data.data, packet.data.size);
    free(octets);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    FILE *file = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (file)
        REQUIRE(capture_read_file(file, visit, NULL, NULL, &error) || error.text[0]);

    struct ip_fragments fragments = {.summary = &(struct capture_summary){0}};
    file = size ? fmemopen((void *)data, size, "rb") : NULL;
    if (file)
        capture_file_read(file, unwrap_copy, &fragments, &error);
    ip_fragments_free(&fragments);
    return 0;
}
