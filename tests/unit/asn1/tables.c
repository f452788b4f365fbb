/* The tables of procedures and IEs, and the builder that writes by them. */
#include <string.h>

#include "asn1/clause10.h"
#include "asn1/map/map.h"
#include "tests/unit/asn1/support.h"

TestSuite(tables, .fini = free_arena);

static void expect_lacking(const struct builder *builder, const char *text)
{
    struct error error;
    cr_assert_not(builder_succeeded(builder));
    builder_explain(builder, "RESET REQUEST", &error);
    cr_expect_str_eq(error.text, text);
}

Test(tables, writing_a_member_that_the_type_lacks_is_an_error)
{
    static const struct binding lenient[] = {USUAL(F_rlId, 1), USUAL_IF_ANY(F_cellId, 1), {0}};
    static const struct binding strict[] = {USUAL(F_rlId, 1), USUAL(F_cellId, 1), {0}};
    struct builder builder = {.arena = &arena, .grammar = &nbap_grammar};
    struct value link;
    builder_start(&builder, &link, TYPE(Utran_LinkRef));
    builder_bound(&builder, &link, lenient, NULL);
    builder_number_if_any(&builder, &link, F_cfn, 1);
    cr_assert(builder_succeeded(&builder));

    struct builder other = builder;
    builder_bound(&builder, &link, strict, NULL);
    expect_lacking(&builder, "NBAP's RESET REQUEST has no member \"cellId\" where it was written");
    builder_number(&other, &link, F_cfn, 1);
    builder_number(&other, &link, F_cellId, 1);
    expect_lacking(&other, "NBAP's RESET REQUEST has no member \"cfn\" where it was written");
}

Test(tables, every_procedure_has_the_messages_that_the_model_names)
{
    for (enum procedure procedure = PROCEDURE_UNKNOWN + 1; procedure < PROCEDURE_COUNT; procedure++) {
        size_t protocols = 0;
        for (enum protocol protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
            struct procedure_match match =
                procedures_find_header(&(struct header){.protocol = protocol, .procedure = procedure});
            if (!match.rule->mapper)
                continue;
            protocols++;
            cr_expect_eq(procedures_find_code(protocol, match.form->code, match.form->duplex).form, match.form);
            cr_expect_eq(match.form->messages->of_kind[SUCCESSFUL] != NULL, procedure_has_response(procedure));
            cr_expect_eq(match.form->messages->of_kind[UNSUCCESSFUL] != NULL, procedure_has_failure(procedure));
        }
        cr_expect_gt(protocols, 0, "%s has no row", procedure_names[procedure]);
    }
}

Test(tables, a_message_may_have_more_than_64_ies)
{
    enum { COUNT = 100 };
    struct ie_rule rules[COUNT + 1] = {0};
    for (int i = 0; i < COUNT; i++)
        rules[i] = (struct ie_rule){F_ies, (uint16_t)i, CRITICALITY_REJECT, OPTIONAL, USED, F_cfn, Utran_Cfn, "CFN"};
    rules[65].presence = MANDATORY;
    static const struct {
        const char *hex;
        enum cause cause;
    } cases[] = {{"00000200010001070041000107", CAUSE_NONE},
                 {"0000010001000107", CAUSE_ABSTRACT_SYNTAX_REJECT},
                 {"00000200410001070041000107", CAUSE_FALSELY_CONSTRUCTED}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tree tree = {.rules = rules};
        struct per_input input = {.bytes = octets(cases[i].hex), .grammar = &nbap_grammar, .body_rules = rules};
        cr_assert_eq(per_decode(TYPE(Utran_Body), &input, &arena, &tree.body, &(struct error){0}), PER_DONE);
        cr_expect_eq(clause10_check(&tree, false, &arena, &(struct diagnostics){0}).cause, cases[i].cause);
    }
}

Test(tables, a_procedure_with_a_layout_is_still_refused)
{
    struct bytes pdu = EDITED("nbap_deletion", "procedure.code=39");
    struct tree tree;
    cr_assert_eq(tree_decode(PROTOCOL_NBAP, pdu, 0, &arena, &tree, &(struct error){0}), PER_DONE);
    cr_expect_not_null(rules_find_field(tree.rules, F_links));
    struct received received = receive(PROTOCOL_NBAP, pdu);
    cr_assert_eq(received.verdict, RECEIVED_FAULTY);
    cr_expect_str_eq(received.fault.reason, "procedure 39 is not supported");
    cr_expect(received.request.context.present && received.request.peer_context.present);
}
