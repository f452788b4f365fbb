#include <criterion/criterion.h>

#include "base/arena.h"
#include "base/hex.h"
#include "base/map.h"
#include "base/text.h"

Test(arena, refuses_past_its_limit_until_it_is_reset)
{
    struct arena arena = {.limit = 64};
    cr_assert_not_null(arena_alloc(&arena, 60));
    cr_assert_null(arena_alloc(&arena, 1));
    cr_assert_null(arena_array(&arena, SIZE_MAX / 2 + 1, 2));
    cr_assert_str_eq(arena_printf(&arena, "%d", 1), "");
    cr_assert(arena.exhausted);
    arena_reset(&arena);
    cr_assert_str_eq(arena_printf(&arena, "%d", 1), "1");
    cr_assert_not(arena.exhausted);
    arena_free(&arena);
}

Test(buffer, failure_sticks)
{
    struct buffer buffer = {.limit = 4};
    cr_assert_not(buffer_append(&buffer, "12345", 5));
    cr_assert_not(buffer_append(&buffer, "1", 1));
    buffer_clear(&buffer);
    cr_assert(buffer_append(&buffer, "1234", 4));
    buffer_free(&buffer);
}

Test(map, agrees_with_an_array)
{
    enum { KEYS = 500 };
    static bool present[KEYS];
    struct map map = {0};
    uint64_t seed = 1;
    for (int step = 0; step < 50000; step++) {
        seed = seed * 6364136223846793005ULL + 1;
        uint64_t key = (seed >> 33) % KEYS;
        if (map_get(&map, key << 20) != (present[key] ? &present[key] : NULL))
            cr_assert_fail("wrong at step %d", step);
        if ((present[key] = seed >> 63))
            map_put(&map, key << 20, &present[key]);
        else
            map_remove(&map, key << 20);
    }
    size_t seen = 0, cursor = 0;
    for (const bool *value = map_next(&map, &cursor); value; value = map_next(&map, &cursor))
        seen += *value;
    cr_assert_eq(seen, map.count);
    map_free(&map);
}

Test(text, numbers_are_decimal_and_whole)
{
    struct error error;
    int64_t value = 0;
    cr_assert(text_to_integer(" 010 ", 0, 10, &value, &error) && value == 10);
    const char *const bad[] = {"", "11", "-1", "0x1", "1.0", "1 1", "99999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_expect_not(text_to_integer(bad[i], 0, 10, &value, &error), "'%s'", bad[i]);
    cr_expect_not(text_to_real("nan", 0, 10, &(double){0}, &error));
}

Test(text, control_characters_stay_text)
{
    char out[32];
    cr_expect_str_eq(text_escape(out, sizeof out, "a\n\x1b\xff\xc3\xa9"), "a\\x0a\\x1b\\xff\xc3\xa9");
}

Test(hex, is_taken_as_people_paste_it)
{
    const char *const forms[] = {"0aff", "0A:FF", "0x0a, 0xFF", " 0a ff\n", "\\x0a\\xff"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct buffer octets = {.limit = 16};
        cr_assert(hex_parse(forms[i], &octets, &(struct error){0}) && octets.size == 2, "'%s'", forms[i]);
        cr_assert_arr_eq(octets.data, "\x0a\xff", 2);
        buffer_free(&octets);
    }
}
