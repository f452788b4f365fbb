/* Booleans and wide integers, in every form. The octets are those that pycrate's encoder gives. */
#include <string.h>

#include "asn1/map/map.h"
#include "asn1/text/json.h"
#include "asn1/text/print.h"
#include "tests/unit/asn1/support.h"

TestSuite(kinds, .fini = free_arena);

static struct error error;

static bool decode(const struct type *type, const char *hex, struct value *value)
{
    struct per_input input = {.bytes = octets(hex), .grammar = &nbap_grammar};
    return per_decode(type, &input, &arena, value, &error) == PER_DONE;
}

static const char *encode(const struct value *value)
{
    struct bytes bytes;
    return per_encode(value, &arena, &bytes, &error) ? hex_of(bytes) : error.text;
}

static void expect_both_ways(const struct type *type, const char *text, const char *hex)
{
    struct value value;
    json_t *json = json_loads(text, JSON_DECODE_ANY, NULL);
    cr_assert(value_from_json(json, &(struct tree){0}, type, (struct ie_scope){0}, &arena, &value, &error), "%s",
              error.text);
    cr_expect_str_eq(encode(&value), hex, "%s", text);
    cr_assert(decode(type, hex, &value), "%s", error.text);
    json_t *again = value_to_json(&arena, &value);
    cr_expect(json_equal(json, again), "%s", text);
    json_decref(json);
    json_decref(again);
}

Test(kinds, booleans_and_wide_members_of_a_module)
{
    expect_both_ways(TYPE(Utran_Flag), "true", "80");
    expect_both_ways(TYPE(Utran_Flag), "false", "00");
    expect_both_ways(TYPE(Utran_GpsTiming), "{\"msPart\": 8651, \"lsPart\": 4294967295}", "21cbc0ffffffff");
}

Test(kinds, integers_of_up_to_63_bits)
{
    static const struct {
        int64_t min, max, number;
        const char *hex;
    } cases[] = {
        {0, 4294967295, 0, "0000"},
        {0, 4294967295, 2147483648, "c080000000"},
        {0, 4294967295, 4294967295, "c0ffffffff"},
        {0, 4294967296, 4294967296, "800100000000"},
        {0, 37158911999999, 0, "0000"},
        {0, 37158911999999, 256, "200100"},
        {0, 37158911999999, 4294967295, "60ffffffff"},
        {0, 37158911999999, 4294967296, "800100000000"},
        {0, 37158911999999, 37158911999999, "a021cbbbbfffff"},
        {-2147483648, 2147483647, -2147483648, "0000"},
        {-2147483648, 2147483647, 2147483647, "c0ffffffff"},
        {-5000000000, 5000000000, -1, "80012a05f1ff"},
        {0, 9223372036854775807, 9223372036854775807, "e07fffffffffffffff"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct type type = {.kind = KIND_INTEGER, .min = cases[i].min, .max = cases[i].max};
        expect_both_ways(&type, arena_printf(&arena, "%lld", (long long)cases[i].number), cases[i].hex);
    }
}

Test(kinds, a_wide_integer_keeps_to_its_bounds)
{
    struct type type = {.kind = KIND_INTEGER, .max = 37158911999999};
    struct value value = {.type = &type, .number = type.max + 1};
    cr_expect_str_eq(encode(&value), "37158912000000 is outside 0 to 37158911999999");
    cr_expect_not(decode(&type, "a0ffffffffffff", &value));
    cr_expect_not(decode(&type, "e0ffffffffffffffff", &value));
    cr_expect_not(decode(&type, "a00100", &value));
}

Test(kinds, a_binding_holds_all_32_bits)
{
    struct timing {
        uint16_t high;
        uint32_t low;
    } timing = {0};
    static const struct binding bindings[] = {
        BIND(F_msPart, struct timing, high, 0), BIND(F_lsPart, struct timing, low, 0), {0}};
    struct builder builder = {.arena = &arena, .grammar = &nbap_grammar};
    struct value value;
    cr_assert(decode(TYPE(Utran_GpsTiming), "21cbc0ffffffff", &value));
    reader_bound(&value, bindings, &timing);
    cr_expect_eq(timing.low, UINT32_MAX);
    builder_bound(&builder, builder_start(&builder, &value, TYPE(Utran_GpsTiming)), bindings, &timing);
    cr_expect_str_eq(encode(&value), "21cbc0ffffffff");
}

Test(kinds, they_can_be_edited_and_printed)
{
    static const struct ie_rule rules[] = {
        {F_ies, 1, CRITICALITY_REJECT, OPTIONAL, USED, F_sttd, Utran_Flag, "Flag"},
        {F_ies, 2, CRITICALITY_REJECT, OPTIONAL, USED, F_cfn, Utran_GpsTiming, "Timing"},
        {0},
    };
    struct tree tree;
    cr_assert_eq(tree_decode(PROTOCOL_NBAP, vector_named("nbap_deletion")->pdu, 0, &arena, &tree, &error), PER_DONE);
    tree.rules = rules;
    json_t *timing = json_pack("{sisI}", "msPart", 1, "lsPart", (json_int_t)UINT32_MAX);
    cr_expect(tree_edit(&tree, EDIT_SET, "cfn", timing, &arena, &error));
    cr_expect_not(tree_edit(&tree, EDIT_SET, "sttd", timing, &arena, &error));
    cr_expect_not_null(strstr(error.text, "true or false is needed"));
    cr_expect(tree_edit(&tree, EDIT_SET, "sttd", json_true(), &arena, &error));
    json_decref(timing);
    struct buffer text = {.limit = 1 << 16};
    tree_print(&tree, &text);
    cr_expect_not_null(strstr((const char *)text.data, "sttd: true"));
    cr_expect_not_null(strstr((const char *)text.data, "lsPart: 4294967295"));
    buffer_free(&text);
}
