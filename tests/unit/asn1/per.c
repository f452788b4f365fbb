/* Aligned PER, against octets worked out from ITU-T X.691, since a round trip cannot notice a mirrored mistake. */
#include <string.h>

#include "asn1/map/map.h"
#include "tests/unit/asn1/support.h"

TestSuite(per, .fini = free_arena);

static enum per_status decode(enum type_id type, struct bytes bytes, struct value *value, struct error *error)
{
    return per_decode(TYPE(type), &(struct per_input){.bytes = bytes, .grammar = &nbap_grammar}, &arena, value, error);
}

static struct bytes encode(const struct value *value)
{
    struct bytes bytes;
    struct error error;
    cr_assert(per_encode(value, &arena, &bytes, &error), "%s", error.text);
    return bytes;
}

static struct value both_ways(enum type_id type, const char *hex)
{
    struct value value;
    struct error error;
    cr_assert_eq(decode(type, octets(hex), &value, &error), PER_DONE, "%s: %s", hex, error.text);
    cr_assert_str_eq(hex_of(encode(&value)), hex);
    return value;
}

Test(per, numbers_change_form_at_each_threshold)
{
    static const struct {
        enum type_id type;
        int64_t number;
        const char *hex;
    } cases[] = {
        {Utran_ContextId, 0, "0000"},
        {Utran_ContextId, 32, "0020"},
        {Utran_ContextId, 255, "00ff"},
        {Utran_ContextId, 256, "400100"},
        {Utran_ContextId, 65535, "40ffff"},
        {Utran_ContextId, 65536, "80010000"},
        {Utran_ContextId, 1048575, "800fffff"},
        {Utran_RlId, 31, "f8"},
        {Utran_Cfn, 255, "ff"},
        {Utran_UlSir, -82, "00"},
        {Utran_DlPower, -350, "0000"},
        {Utran_DlPower, 150, "01f4"},
        {Utran_DlSlotFormat, 16, "40"},
        {Utran_DlSlotFormat, 17, "800111"},
        {Utran_DlSlotFormat, 128, "80020080"},
        {Utran_DlSlotFormat, -1, "8001ff"},
        {Utran_DlSlotFormat, INT64_MIN, "80088000000000000000"},
        {Utran_Requested, 0, "00"},
        {Nbap_RadioCause, 30, "78"},
        {Nbap_RadioCause, 31, "80"},
        {Rnsap_RadioCause, 27 + 63, "bf"},
        {Rnsap_RadioCause, 27 + 64, "c00140"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(both_ways(cases[i].type, cases[i].hex).number, cases[i].number, "%s", cases[i].hex);
}

Test(per, errors_name_the_bit_and_the_cause)
{
    static const struct {
        enum type_id type;
        const char *hex, *error;
    } cases[] = {
        {Utran_DlPower, "01f5", "at bit 0: 151 is outside -350 to 150"},
        {Utran_ContextId, "80100000", "at bit 8: 1048576 is outside 0 to 1048575"},
        {Utran_ContextId, "8001", "at bit 8: the data ends here"},
        {Utran_Criticality, "c0", "at bit 0: 3 is outside 0 to 2"},
        {Utran_Cfn, "0102", "at bit 8: 1 octet is left over after the value"},
        {Utran_OpenType, "c500", "at bit 0: 0xc5 is not a valid length octet"},
        {Utran_OpenType, "0300", "at bit 8: the length says 3 octets, but 1 are left"},
        {Utran_Ies, "ffff", "at bit 16: the count says 65535 items, but the data ends first"},
        {Utran_PowerOffsets, "0190", "po2 at bit 7: 25 is outside 0 to 24"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct value value;
        struct error error;
        cr_assert_eq(decode(cases[i].type, octets(cases[i].hex), &value, &error), PER_MALFORMED, "%s", cases[i].hex);
        cr_expect_str_eq(error.text, cases[i].error);
    }
}

Test(per, a_value_outside_its_bounds_is_not_encoded)
{
    struct bytes bytes;
    struct error error;
    cr_assert_not(per_encode(&(struct value){.type = TYPE(Utran_DlPower), .number = 151}, &arena, &bytes, &error));
    cr_expect_str_eq(error.text, "151 is outside -350 to 150");
}

Test(per, a_power_above_its_bound_is_a_transfer_syntax_error)
{
    struct bytes pdu = EDITED("nbap_setup_normal_amr", "links[0].maxPower=150");
    uint8_t *power = memmem(pdu.data, pdu.size, "\x01\xf4", 2);
    power[1]++;
    struct received received = receive(PROTOCOL_NBAP, pdu);
    cr_assert_eq(received.verdict, RECEIVED_FAULTY);
    cr_expect_eq(received.fault.cause, CAUSE_TRANSFER_SYNTAX);
    cr_expect_str_eq(
        received.fault.reason,
        arena_printf(&arena, "links[0].maxPower at bit %td: 151 is outside -350 to 150", 8 * (power - pdu.data)));
    cr_expect_eq(pdu_refusal(&received.request, received.fault).outcome, OUTCOME_ERROR_INDICATION);
}

Test(per, a_binding_id_keeps_its_length)
{
    cr_expect_eq(both_ways(Utran_BindingId, "002a").number, 1);
    cr_expect_eq(both_ways(Utran_BindingId, "6001020304").number, 4);
    cr_expect_eq(both_ways(Utran_BindingId, "80050102030405").number, 5);
}

Test(per, an_address_is_read_in_every_form_and_sent_padded)
{
    static const char *const forms[] = {"3500017f000001", "3500017f00000100000000000000000000000000", "7f000001"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const char *edit = arena_printf(&arena, "links[0].diversity.notCombining.dchs[0].address='%s'", forms[i]);
        struct reply reply = receive(PROTOCOL_NBAP, EDITED("nbap_setup_response", edit)).reply;
        const struct bearer_address *address = &reply.link_set.links.items[0].bearers.items[0].address;
        cr_expect_str_eq(hex_of((struct bytes){address->host, address->host_size}), "7f000001");
        cr_expect_not_null(strstr(hex_of(encode_reply(&reply)), forms[1]));
    }
}

Test(per, an_ipv6_address_goes_in_an_nsap)
{
    const char *nsap = "35000020010db800000000000000000000000100";
    const char *edit = arena_printf(&arena, "links[0].diversity.notCombining.dchs[0].address='%s'", nsap);
    struct reply reply = receive(PROTOCOL_NBAP, EDITED("nbap_setup_response", edit)).reply;
    cr_expect_eq(reply.link_set.links.items[0].bearers.items[0].address.host_size, 16);
    cr_expect_not_null(strstr(hex_of(encode_reply(&reply)), nsap));
}

Test(per, long_values_are_sent_in_fragments)
{
    static const struct {
        size_t size, encoded_size;
        uint8_t first, last; /* octets; the value itself is all 0xaa */
    } cases[] = {
        {127, 128, 0x7f, 0xaa},       {128, 130, 0x80, 0xaa},     {16383, 16385, 0xbf, 0xaa},
        {16384, 16386, 0xc1, 0x00},   {16385, 16387, 0xc1, 0xaa}, {65536, 65538, 0xc4, 0x00},
        {100000, 100004, 0xc4, 0xaa}, /* 65536, then 32768, then 1696 */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint8_t *data = memset(arena_alloc(&arena, cases[i].size), 0xaa, cases[i].size);
        struct bytes bytes = encode(&(struct value){RAW_OCTETS, (int64_t)cases[i].size, {data}});
        cr_assert_eq(bytes.size, cases[i].encoded_size);
        cr_expect(bytes.data[0] == cases[i].first && bytes.data[bytes.size - 1] == cases[i].last, "%zu", cases[i].size);
        struct value value;
        cr_assert_eq(decode(Utran_OpenType, bytes, &value, &(struct error){0}), PER_DONE);
        cr_assert_eq(value.number, (int64_t)cases[i].size);
        cr_expect_arr_eq(value.data, data, cases[i].size);
    }
}

Test(per, a_list_and_the_values_around_it_are_fragmented_together)
{
    enum { COUNT = 16384 + 5 };
    struct reset_item *items = ARENA_ARRAY(&arena, struct reset_item, COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        items[i] = (struct reset_item){i % 2, i};
    struct request reset = {
        .header.procedure = PROCEDURE_RESET, .reset.scope = RESET_CONTEXTS, .reset.items = {items, COUNT}};
    struct received received = receive(PROTOCOL_NBAP, encode_request(&reset));
    cr_assert_eq(received.request.reset.items.count, COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        cr_assert(received.request.reset.items.items[i].id == i &&
                  received.request.reset.items.items[i].is_peer_context == i % 2);
}

Test(per, additions_from_a_later_release_are_kept_but_not_read)
{
    /* Extended; RL 3; three additions, of which the first and the last are present. */
    struct value record = both_ways(Utran_LinkRef, "860a8001aa02bbcc");
    cr_expect_eq(reader_number(&record, F_rlId), 3);
    cr_expect_eq(record.number, 3);
    struct bytes pdu = EDITED("nbap_deletion", "links[0]={'rlId': 3, 'additions': ['aa', null, 'bbcc']}");
    cr_expect_not_null(strstr(hex_of(pdu), "860a8001aa02bbcc"));
    cr_expect_eq(receive(PROTOCOL_NBAP, pdu).request.link_set.links.items[0].rl, 3);
}

Test(per, nesting_is_limited)
{
    struct received received;
    pdu_receive(PROTOCOL_NBAP, vector_named("nbap_setup_normal_amr")->pdu, &(struct pdu_options){.max_depth = 6},
                &arena, &received);
    cr_expect(received.verdict == RECEIVED_FAULTY && received.too_deep);
}
