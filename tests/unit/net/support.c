#include "tests/unit/net/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>

enum { SLOTS = 8, SLOT_SIZE = 16384 };

static char *next_slot(void)
{
    static char slots[SLOTS][SLOT_SIZE];
    static unsigned used;
    char *slot = slots[used++ % SLOTS];
    slot[0] = '\0';
    return slot;
}

struct net_address address_of(const char *text)
{
    struct net_address address;
    struct error error;
    cr_assert(net_address_parse(text, 0, &address, &error), "%s", error.text);
    return address;
}

struct bytes from_hex(const char *hex)
{
    uint8_t *data = (uint8_t *)next_slot();
    size_t size = 0;
    for (hex += strspn(hex, " "); *hex; hex += 2 + strspn(hex + 2, " "))
        data[size++] = (uint8_t)strtoul((const char[]){hex[0], hex[1], '\0'}, NULL, 16);
    return (struct bytes){data, size};
}

const char *to_hex(const uint8_t *data, size_t size)
{
    char *text = next_slot();
    for (size_t i = 0; i < size && 2 * i + 2 < SLOT_SIZE; i++)
        snprintf(text + 2 * i, 3, "%02x", data[i]);
    return text;
}

const char *output_of(const char *format, ...)
{
    char *command = next_slot(), *output = next_slot();
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, SLOT_SIZE, format, arguments);
    va_end(arguments);

    FILE *pipe = popen(command, "r"); // NOLINT(cert-env33-c): the command is the test's own
    cr_assert_not_null(pipe);
    output[fread(output, 1, SLOT_SIZE - 1, pipe)] = '\0';
    cr_assert_eq(pclose(pipe), 0, "%s", command);
    return output;
}

const uint8_t *pattern(void)
{
    static uint8_t data[256 * 1024];
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = (uint8_t)(i + i / 251);
    return data;
}

const char *scratch_file(void)
{
    static char names[SLOTS][32];
    static unsigned used;
    char *name = names[used++ % SLOTS];
    snprintf(name, sizeof names[0], "/dev/fd/%d", memfd_create("scratch", 0));
    return name;
}
