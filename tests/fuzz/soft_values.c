/* The readers of `tfcictl decode` and `encode`. The first octet picks the settings. */
#include <sys/mman.h>
#include <unistd.h>

#include "client/coding/soft.h"
#include "client/coding/values.h"
#include "tests/fuzz/fuzz.h"

static bool touch_words(const int8_t *soft, size_t words, void *argument)
{
    const struct soft_settings *settings = argument;
    REQUIRE(words && words * settings->rows_a_word <= SOFT_BATCH_ROWS);
    fuzz_touch((const uint8_t *)soft, words * settings->rows_a_word * settings->length);
    return true;
}

static void read_values(struct source *source)
{
    struct written_value value;
    struct error error;
    for (bool has_values = false; value_read(source, &has_values, &value, &error) == READ_OK;) {
        char text[VALUE_TEXT_SIZE];
        struct written_value again;
        value_to_text(value, text);
        REQUIRE(value_parse(text, &again, &error) && again.field_count == value.field_count);
        REQUIRE(again.fields[0] == value.fields[0] && again.fields[1] == value.fields[1]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 1)
        return 0;
    int file = memfd_create("soft", 0);
    REQUIRE(file >= 0 && write(file, data + 1, size - 1) == (ssize_t)size - 1);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);

    unsigned kind = data[0] % 8;
    struct soft_settings settings = {
        .kind = MIN(kind, INPUT_ANY_TEXT),
        .length = (size_t[]){4, 12, 30, TFCI_MAX_LENGTH}[data[0] / 8 % 4],
        .rows_a_word = data[0] & 0x20 ? 2 : 1,
        .invert = data[0] & 0x40,
        .scale = data[0] & 0x80 ? 1e30 : 0,
    };
    struct source source;
    struct error error = {""};
    REQUIRE(source_open(&source, path, &error));
    if (kind == 7)
        read_values(&source);
    else
        REQUIRE(soft_read_all(&source, &settings, touch_words, &settings, &error) == READ_END || error.text[0]);
    source_close(&source);
    close(file);
    return 0;
}
