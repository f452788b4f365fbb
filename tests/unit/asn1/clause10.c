#include <string.h>

#include "tests/unit/asn1/support.h"

#define SETUP "nbap_setup_normal_amr"
#define UNKNOWN(criticality) "={'criticality': '" criticality "', 'raw': '00'}"

TestSuite(clause10, .fini = free_arena);

/* "44 reject missing 0", and for a nested IE "... in 216.1 211.2". */
static const char *summary_of(const struct diagnostics *diagnostics)
{
    const char *text = "";
    for (size_t i = 0; i < diagnostics->ies.count; i++) {
        const struct ie_diagnosis *ie = &diagnostics->ies.items[i];
        text = arena_printf(&arena, "%s%s%u %s %s %d%s", text, i ? "; " : "", ie->id,
                            TYPE(Utran_Criticality)->names[ie->criticality], ie->missing ? "missing" : "unknown",
                            ie->repetition.value, ie->path.count ? " in" : "");
        for (size_t j = 0; j < ie->path.count; j++)
            text = arena_printf(&arena, "%s %u.%d", text, ie->path.items[j].id, ie->path.items[j].repetition.value);
    }
    return text;
}

/* The refusal as its receiver reads it. */
static struct reply answer_to(const struct received *received)
{
    struct reply refusal = pdu_refusal(&received->request, received->fault);
    struct received answer = receive(refusal.header.protocol, encode_reply(&refusal));
    cr_assert_eq(answer.verdict, RECEIVED_REPLY);
    return answer.reply;
}

enum { TAKEN = -1, SILENT = -2, FAILURE = OUTCOME_FAILURE, INDICATION = OUTCOME_ERROR_INDICATION };

// clang-format off
static const struct {
    const char *vector, *edits[4];
    int answer;
    enum cause cause;
    const char *diagnostics;
} cases[] = {
    {SETUP, {"ie60000" UNKNOWN("ignore")}, TAKEN, CAUSE_NONE, ""},
    {SETUP, {"ie60000" UNKNOWN("notify"), "+ie60000"}, TAKEN, CAUSE_NONE, "60000 notify unknown 1; 60000 notify unknown 2"},
    {SETUP, {"ie60000" UNKNOWN("notify"), "ie60001" UNKNOWN("reject")}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "60000 notify unknown 1; 60001 reject unknown 1"},
    {SETUP, {"dlDpch.ie60000" UNKNOWN("reject")}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "60000 reject unknown 1 in 83.1"},
    {"nbap_setup_normal_2rl", {"links[1].ie60000" UNKNOWN("notify")}, TAKEN, CAUSE_NONE, "60000 notify unknown 1 in 216.1 211.2"},
    /* A known id in the wrong place is as unknown. */
    {SETUP, {"ie143" UNKNOWN("reject")}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "143 reject unknown 1"},
    /* So is a value from beyond an extension mark; the criticality that came with its IE decides. */
    {SETUP, {"dlDpch.slotFormat=17"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "83 reject unknown 1"},
    {SETUP, {"ulDpch.diversityMode=4"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "295 reject unknown 1"},
    {SETUP, {"dlDpch.tfcs.values={'alternative': 2, 'raw': '00'}"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "83 reject unknown 1"},
    {"nbap_setup_normal_2rl", {"links[1].firstSet=2"}, TAKEN, CAUSE_NONE, "211 notify unknown 2 in 216.1"},
    {SETUP, {"links[0].firstSet=2"}, FAILURE, CAUSE_SEMANTIC, "211 notify unknown 1 in 216.1"},
    /* Missing. */
    {SETUP, {"-ulDpch", "-dchs"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "295 reject missing 0; 56 reject missing 0"},
    {SETUP, {"-crncContext"}, INDICATION, CAUSE_ABSTRACT_SYNTAX_REJECT, "44 reject missing 0"},
    {SETUP, {"-links"}, FAILURE, CAUSE_SEMANTIC, "216 notify missing 0"},
    {"nbap_deletion", {"-links"}, TAKEN, CAUSE_NONE, "213 notify missing 0"},
    {"nbap_reconf_commit", {"-cfn"}, INDICATION, CAUSE_SEMANTIC, ""},
    {"rnsap_setup_normal_amr", {"-sRnti"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "155 reject missing 0"},
    /* Falsely constructed, which outranks the rest. */
    {SETUP, {"+dlDpch", "ie60000" UNKNOWN("reject")}, FAILURE, CAUSE_FALSELY_CONSTRUCTED, "60000 reject unknown 1"},
    {SETUP, {"+links[0].dchAddresses"}, FAILURE, CAUSE_FALSELY_CONSTRUCTED, ""},
    {"rnsap_setup_hard_len3", {"+dlDpch.lengthOfTfci2"}, FAILURE, CAUSE_FALSELY_CONSTRUCTED, ""},
    /* Conditions. */
    {SETUP, {"dlDpch.tfciPresence='present'"}, FAILURE, CAUSE_FALSELY_CONSTRUCTED, ""},
    {SETUP, {"dlDpch.slotFormat=12"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "83 reject missing 0"},
    {SETUP, {"ulDpch.minSf='sf4'"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "295 reject missing 0"},
    {SETUP, {"-dchs[0].dchs[0].ulTfs.formats[1].blockSize"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "56 reject missing 0"},
    {SETUP, {"-dchs[0].dchs[0].ulTfs.semiStatic.codingRate"}, FAILURE, CAUSE_ABSTRACT_SYNTAX_REJECT, "56 reject missing 0"},
    /* Procedures and kinds of message that do not exist. */
    {"nbap_deletion", {"procedure.code=200", "criticality='notify'"}, INDICATION, CAUSE_ABSTRACT_SYNTAX_NOTIFY, ""},
    {"nbap_deletion", {"procedure.code=200", "criticality='ignore'"}, SILENT, CAUSE_ABSTRACT_SYNTAX_NOTIFY, ""},
    {"nbap_addition", {"procedure.ddMode='tdd'"}, INDICATION, CAUSE_ABSTRACT_SYNTAX_REJECT, ""},
    {"nbap_reconf_failure", {"procedure={'code': 24, 'ddMode': 'common'}"}, INDICATION, CAUSE_ABSTRACT_SYNTAX_REJECT, ""},
    /* Replies and error indications are not answered. */
    {"nbap_setup_response", {"ie60000" UNKNOWN("reject")}, SILENT, CAUSE_ABSTRACT_SYNTAX_REJECT, "60000 reject unknown 1"},
    {"nbap_setup_response", {"ie60000" UNKNOWN("notify")}, TAKEN, CAUSE_NONE, "60000 notify unknown 1"},
    {"nbap_error_indication_transfer_syntax", {"ie60000" UNKNOWN("reject")}, SILENT, CAUSE_ABSTRACT_SYNTAX_REJECT, ""},
    {"nbap_error_indication_transfer_syntax", {"ie60000" UNKNOWN("notify")}, TAKEN, CAUSE_NONE, ""},
};
// clang-format on

Test(clause10, each_fault_gets_its_answer)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *name = cases[i].edits[0];
        struct received received =
            receive(vector_named(cases[i].vector)->protocol, edited(cases[i].vector, cases[i].edits));
        cr_expect_eq(received.fault.cause, cases[i].cause, "%s: %s", name, cause_names[received.fault.cause]);
        cr_expect_str_eq(summary_of(&received.request.diagnostics), cases[i].diagnostics);
        if (received.verdict != RECEIVED_FAULTY) {
            cr_expect_eq(cases[i].answer, received.verdict == RECEIVED_IGNORED ? SILENT : TAKEN, "%s", name);
            continue;
        }
        struct reply answer = answer_to(&received);
        cr_expect_eq((int)answer.outcome, cases[i].answer, "%s", name);
        cr_expect_eq(answer.fault.cause, cases[i].cause, "%s", name);
        cr_expect_str_eq(summary_of(&answer.diagnostics), cases[i].diagnostics);
    }
}

Test(clause10, ies_out_of_order_are_refused_but_unknown_ones_do_not_count)
{
    struct received swapped =
        receive(PROTOCOL_NBAP, octets("0018440419000003002c00020001008f0002000100d580060000ce800100"));
    cr_expect_eq(swapped.fault.cause, CAUSE_FALSELY_CONSTRUCTED);
    cr_expect_not_null(strstr(swapped.fault.reason, "IE 143 (Node B Communication Context ID) must come before IE 44"));
    struct bytes unknown_first = octets("001844041e000004fde8400100008f00020001002c0002000100d580060000ce800100");
    cr_expect_eq(receive(PROTOCOL_NBAP, unknown_first).verdict, RECEIVED_REQUEST);
}

Test(clause10, a_deletion_with_an_unknown_ie_goes_by_its_criticality)
{
#define LONGER_DELETION "001844041e000004008f00020001002c0002000100d580060000ce800100fde8"
    struct received ignored = receive(PROTOCOL_NBAP, octets(LONGER_DELETION "400100"));
    cr_expect(ignored.verdict == RECEIVED_REQUEST && ignored.request.link_set.links.count == 1 &&
              !ignored.request.diagnostics.ies.count);
    struct received notified = receive(PROTOCOL_NBAP, octets(LONGER_DELETION "800100"));
    cr_expect_eq(notified.verdict, RECEIVED_REQUEST);
    cr_expect_str_eq(summary_of(&notified.request.diagnostics), "65000 notify unknown 1");

    struct received rejected = receive(PROTOCOL_NBAP, octets(LONGER_DELETION "000100"));
    struct reply answer = answer_to(&rejected);
    cr_expect(answer.outcome == OUTCOME_ERROR_INDICATION && answer.header.wire.code == 21 &&
              maybe_is(answer.peer_context, 1));
    cr_expect(maybe_is(answer.diagnostics.code, 24) && maybe_is(answer.diagnostics.transaction, 1));
    cr_expect(maybe_is(answer.diagnostics.trigger, 0) && maybe_is(answer.diagnostics.criticality, CRITICALITY_REJECT));
    cr_expect_str_eq(summary_of(&answer.diagnostics), "65000 reject unknown 1");
}

Test(clause10, refusals_match_the_reply_samples)
{
    static const char *const pairs[][3] = {
        {SETUP, "ie60000" UNKNOWN("reject"), "nbap_setup_failure_unknown_ie"},
        {SETUP, "dlDpch.ie60001" UNKNOWN("reject"), "nbap_setup_failure_nested_unknown_ie"},
        {SETUP, "-dchs", "nbap_setup_failure_missing_ie"},
        {SETUP, "+dlDpch", "nbap_setup_failure_falsely_constructed"},
        {"rnsap_setup_normal_amr", "dlDpch.ie60001" UNKNOWN("reject"), "rnsap_setup_failure_nested_unknown_ie"},
        {"rnsap_setup_normal_amr", "-dchs", "rnsap_setup_failure_missing_ie"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        const struct vector *sample = vector_named(pairs[i][2]);
        struct received received =
            receive(sample->protocol, EDITED(pairs[i][0], pairs[i][1], "transactionId={'shortId': 1}"));
        struct reply refusal = pdu_refusal(&received.request, received.fault);
        cr_expect_str_eq(hex_of(encode_reply(&refusal)), hex_of(sample->pdu));
    }
}

Test(clause10, a_damaged_error_indication_is_never_answered)
{
    struct bytes pdu = vector_named("nbap_error_indication_unknown_procedure")->pdu;
    for (pdu.size--; pdu.size >= 3; pdu.size--)
        cr_expect_eq(receive(PROTOCOL_NBAP, pdu).verdict, RECEIVED_IGNORED, "%zu octets", pdu.size);
}

Test(clause10, only_the_features_that_we_know_of_can_be_skipped)
{
    struct pdu_options skip = {.skip_unsupported = true};
    struct received received = receive(PROTOCOL_NBAP, vector_named("nbap_setup_late_hspa")->pdu);
    cr_expect_not_null(strstr(received.fault.reason, "E-DCH"));
    pdu_receive(PROTOCOL_NBAP, vector_named("nbap_setup_late_hspa")->pdu, &skip, &arena, &received);
    cr_expect(received.verdict == RECEIVED_REQUEST && !received.request.diagnostics.ies.count);
    pdu_receive(PROTOCOL_NBAP, vector_named("nbap_setup_unknown_ie_reject")->pdu, &skip, &arena, &received);
    cr_expect_eq(received.verdict, RECEIVED_FAULTY);
}

Test(clause10, diagnostics_stop_at_their_bound)
{
    const char *edits[302] = {"ie60000" UNKNOWN("notify")};
    for (size_t i = 1; i < 300; i++)
        edits[i] = "+ie60000";
    edits[300] = "ie60001" UNKNOWN("reject");
    struct received received = receive(PROTOCOL_NBAP, edited(SETUP, edits));
    cr_expect_eq(received.fault.cause, CAUSE_ABSTRACT_SYNTAX_REJECT);
    cr_expect_eq(answer_to(&received).diagnostics.ies.count, 256);
}
