#include "client/pdu/input.h"

#include <errno.h>
#include <string.h>

FILE *input_open(const char *path, struct error *error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        error_set(error, "cannot open %s: %s", path, strerror(errno));
    return file;
}

bool input_read(FILE *file, struct buffer *text, struct error *error)
{
    static const char byte_order_mark[] = {'\xef', '\xbb', '\xbf'};
    char block[1 << 14];
    for (size_t size = 1; size && !text->failed && !feof(file) && !ferror(file);) {
        size = fread(block, 1, sizeof block, file);
        bool has_mark = !text->size && size >= sizeof byte_order_mark &&
                        memcmp(block, byte_order_mark, sizeof byte_order_mark) == 0;
        size_t skipped = has_mark ? sizeof byte_order_mark : 0;
        buffer_append(text, block + skipped, size - skipped);
    }
    bool ok = !ferror(file) || FAIL(error, "cannot read the input: %s", strerror(errno));
    fclose(file);
    if (!buffer_append_byte(text, 0))
        return FAIL(error, "the input is longer than %zu MiB", text->limit >> 20);
    text->size--;
    return ok;
}
