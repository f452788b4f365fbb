#include "client/coding/soft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct batch {
    const struct soft_settings *settings;
    soft_handler *handler;
    void *argument;
    bool stopped;
    size_t words;
    struct row rows[TFCI_MAX_BRANCHES];
    int8_t soft[SOFT_BATCH_ROWS * TFCI_MAX_LENGTH];
};

static size_t word_size(const struct soft_settings *settings)
{
    return settings->rows_a_word * settings->length;
}

static size_t batch_words(const struct soft_settings *settings)
{
    return SOFT_BATCH_ROWS / MAX(settings->rows_a_word, 1);
}

static void hand_over(void *argument)
{
    struct batch *batch = argument;
    if (batch->words && !batch->stopped)
        batch->stopped = !batch->handler(batch->soft, batch->words, batch->argument);
    batch->words = 0;
}

static int8_t saturated(double value)
{
    return (int8_t)lrint(fmax(INT8_MIN, fmin(INT8_MAX, value)));
}

/* The magnitude that becomes 127; or 127 itself, for whole numbers that fit. */
static double full_scale(const struct batch *batch)
{
    double largest = 0;
    bool fits = true;
    for (const struct row *row = batch->rows; row < batch->rows + batch->settings->rows_a_word; row++) {
        for (size_t i = 0; i < batch->settings->length; i++) {
            double value = row->values[i];
            largest = fabs(value) > largest ? fabs(value) : largest;
            fits = fits && value >= INT8_MIN && value <= INT8_MAX && value == (int)value;
        }
    }
    return fits ? INT8_MAX : largest;
}

static void add_rows(struct batch *batch)
{
    const struct soft_settings *settings = batch->settings;
    double full = full_scale(batch);
    double sign = settings->invert ? -1 : 1;
    int8_t *soft = batch->soft + batch->words * word_size(settings);
    for (const struct row *row = batch->rows; row < batch->rows + settings->rows_a_word; row++) {
        for (size_t i = 0; i < settings->length; i++) {
            double value = row->values[i];
            double scaled = settings->scale != 0 ? value * settings->scale : value / full * INT8_MAX;
            *soft++ = saturated(row->is_bits ? value : sign * scaled);
        }
    }
    if (++batch->words == batch_words(settings))
        hand_over(batch);
}

static enum read_result read_text(struct source *source, struct batch *batch, struct error *error)
{
    struct row_reader reader = {.source = source, .kind = batch->settings->kind, .length = batch->settings->length};
    while (!batch->stopped) {
        for (size_t i = 0; i < batch->settings->rows_a_word; i++) {
            enum read_result result = rows_next(&reader, &batch->rows[i], error);
            if (result == READ_END && i) {
                error_set(error, "the last word has %zu of its %zu rows", i, batch->settings->rows_a_word);
                return source_fail(source, error);
            }
            if (result != READ_OK)
                return result;
        }
        add_rows(batch);
    }
    return READ_OK;
}

/* Returns the place of the first value that is not finite, or SIZE_MAX. */
static size_t unpack_word(struct batch *batch, const uint8_t *bytes)
{
    size_t length = batch->settings->length;
    for (size_t row = 0; row < batch->settings->rows_a_word; row++) {
        for (size_t i = 0, place = row * length; i < length; i++, place++) {
            float value = (int8_t)bytes[place];
            if (batch->settings->kind == INPUT_FLOAT32)
                memcpy(&value, bytes + place * sizeof value, sizeof value);
            if (!isfinite(value))
                return place;
            batch->rows[row].values[i] = value;
        }
    }
    return SIZE_MAX;
}

static enum read_result read_raw(struct source *source, struct batch *batch, struct error *error)
{
    const struct soft_settings *settings = batch->settings;
    size_t size = word_size(settings) * (settings->kind == INPUT_FLOAT32 ? sizeof(float) : 1);
    bool as_it_is = settings->kind == INPUT_INT8 && !settings->invert && settings->scale == 0;
    for (size_t done = 0; !batch->stopped;) {
        struct bytes records;
        enum read_result result = source_records(source, size, batch_words(settings), &records, error);
        if (result != READ_OK)
            return result;
        if (!done && records.size >= 6 && memcmp(records.data, "\x93NUMPY", 6) == 0) {
            error_set(error, "%s is a .npy file, which has a header; write raw values with tofile()", source->name);
            return READ_FAILED;
        }
        if (as_it_is)
            batch->stopped = !batch->handler((const int8_t *)records.data, records.size / size, batch->argument);
        for (size_t word = 0; !as_it_is && word < records.size / size; word++) {
            size_t bad = unpack_word(batch, records.data + word * size);
            if (bad != SIZE_MAX) {
                error_set(error, "%s, word %zu: value %zu is NaN or infinite", source->name, done + word + 1, bad + 1);
                return READ_FAILED;
            }
            add_rows(batch);
        }
        done += records.size / size;
    }
    return READ_OK;
}

enum read_result soft_read_all(struct source *source, const struct soft_settings *settings, soft_handler *handler,
                               void *argument, struct error *error)
{
    struct batch *batch = calloc(1, sizeof *batch);
    if (!batch) {
        error_set(error, "out of memory");
        return READ_FAILED;
    }
    batch->settings = settings;
    batch->handler = handler;
    batch->argument = argument;
    source->before_waiting = hand_over;
    source->argument = batch;
    bool is_raw = settings->kind == INPUT_INT8 || settings->kind == INPUT_FLOAT32;
    enum read_result result = is_raw ? read_raw(source, batch, error) : read_text(source, batch, error);
    hand_over(batch);
    result = batch->stopped ? READ_OK : result;
    source->before_waiting = NULL;
    free(batch);
    return result;
}
