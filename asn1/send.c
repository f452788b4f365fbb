#include "asn1/map/map.h"
#include "asn1/pdu.h"
#include "asn1/tree.h"

/* Starts a tree with its envelope filled in and its body empty. */
static bool start(const struct header *header, enum message_kind kind, const char *title, struct writer *writer,
                  struct tree *tree, struct error *error)
{
    const struct procedure_rule *rule = procedure_to_send(header);
    if (!rule->procedure || !rule->messages[kind])
        return FAIL(error, "%s is not supported in %s%s", title, protocol_title(header->protocol),
                    header->tdd ? " for TDD" : "");
    *tree = (struct tree){.protocol = header->protocol, .procedure = rule, .rules = rule->messages[kind]};
    writer->grammar = grammar_of(header->protocol);
    writer->body_rules = tree->rules;

    const struct type *envelope = TYPE(writer->grammar->envelope);
    struct value *message = put(writer, start_value(writer, &tree->envelope, envelope), envelope->members[kind].field);
    struct value *id = put(writer, message, F_procedure);
    put_number(writer, id, F_code, rule->code);
    put_number(writer, id, F_ddMode, rule->duplex);
    put_number(writer, message, F_criticality, rule->criticality);
    put_number(writer, message, F_discriminator, rule->dedicated);
    write_transaction(writer, message, header->transaction, header->long_transaction);
    return start_value(writer, &tree->body, TYPE(Utran_Body)) || FAIL(error, "out of memory");
}

static bool finish(struct tree *tree, const struct writer *writer, struct bytes *pdu, struct error *error)
{
    if (writer->arena->exhausted)
        return FAIL(error, "out of memory");
    const char *protocol = protocol_title(tree->protocol);
    if (writer->unsendable)
        return FAIL(error, "%s's %s cannot carry %s", protocol, tree_title(tree), writer->unsendable);
    for (const struct ie_rule *rule = tree->rules; rule->place; rule++)
        if (rule->presence != OPTIONAL && !get(&tree->body, rule->field))
            return FAIL(error, "%s's %s needs its %s", protocol, tree_title(tree), rule->title);
    return tree_encode(tree, writer->arena, pdu, error) || FAIL_AT(error, "%s's %s", protocol, tree_title(tree));
}

bool pdu_encode_request(const struct request *request, struct arena *arena, struct bytes *pdu, struct error *error)
{
    struct writer writer = {.arena = arena, .own_address = request->own_address};
    struct tree tree;
    if (!start(&request->header, INITIATING, request_name(request->header.procedure), &writer, &tree, error))
        return false;
    write_request(&writer, &tree.body, request);
    return finish(&tree, &writer, pdu, error);
}

bool pdu_encode_reply(const struct reply *reply, struct arena *arena, struct bytes *pdu, struct error *error)
{
    static const enum message_kind kinds[] = {
        [OUTCOME_SUCCESS] = SUCCESSFUL, [OUTCOME_FAILURE] = UNSUCCESSFUL, [OUTCOME_ERROR_INDICATION] = INITIATING};
    struct header header = reply->header;
    if (reply->outcome == OUTCOME_ERROR_INDICATION) {
        if (!header.wire.known)
            header.wire.dedicated = procedure_to_send(&header)->dedicated;
        header.procedure = PROCEDURE_ERROR_INDICATION;
    }
    struct writer writer = {.arena = arena};
    struct tree tree;
    if (!start(&header, kinds[reply->outcome], reply_name(header.procedure, reply->outcome), &writer, &tree, error))
        return false;
    write_reply(&writer, &tree.body, reply);
    return finish(&tree, &writer, pdu, error);
}
