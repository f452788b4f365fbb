#include "asn1/tree.h"

#include "asn1/map/read.h"

static const struct value *message_of(const struct tree *tree)
{
    const struct value *message = tree->envelope.items;
    return message && message->type && message->type->kind == KIND_RECORD ? message : NULL;
}

void tree_identify(struct tree *tree)
{
    const struct value *message = message_of(tree), *id = get(message, F_procedure);
    /* The criticality comes next, so once it is there the id is whole. */
    if (!get(message, F_criticality))
        return;
    tree->procedure = procedure_of_code(grammar_of(tree->protocol), number_of(id, F_code), number_of(id, F_ddMode));
    tree->rules = tree->envelope.number <= UNSUCCESSFUL ? tree->procedure->messages[tree->envelope.number] : NULL;
}

enum per_status tree_decode(enum protocol protocol, struct bytes pdu, unsigned max_depth, struct arena *arena,
                            struct tree *tree, struct error *error)
{
    *tree = (struct tree){.protocol = protocol};
    struct per_input input = {.bytes = pdu, .grammar = grammar_of(protocol), .max_depth = max_depth};
    enum per_status status = per_decode(TYPE(input.grammar->envelope), &input, arena, &tree->envelope, error);
    tree_identify(tree);
    const struct value *contents = get(message_of(tree), F_value);
    if (status != PER_DONE || !contents)
        return status;

    input.bytes = (struct bytes){contents->data, (size_t)contents->number};
    input.first_bit = 8 * (pdu.size - input.bytes.size);
    input.body_rules = tree->rules;
    status = per_decode(TYPE(Utran_Body), &input, arena, &tree->body, error);
    /* A message that we do not know, such as a private one, may have a body of any shape. */
    if (status == PER_MALFORMED && !(tree->procedure->procedure && tree->rules)) {
        tree->body = (struct value){0};
        return PER_DONE;
    }
    return status;
}

bool tree_encode(struct tree *tree, struct arena *arena, struct bytes *pdu, struct error *error)
{
    if (tree->body.type) {
        struct bytes body;
        if (!per_encode(&tree->body, arena, &body, error))
            return false;
        struct value *message = tree->envelope.items;
        message->items[message->type->count - 1] = (struct value){RAW_OCTETS, (int64_t)body.size, {body.data}};
    }
    return per_encode(&tree->envelope, arena, pdu, error);
}

struct header tree_header(const struct tree *tree)
{
    struct header header = {.protocol = tree->protocol};
    if (!tree->procedure)
        return header;
    const struct value *message = message_of(tree), *id = get(message, F_procedure);
    const struct value *transaction = get(message, F_transactionId);
    header.procedure = tree->rules ? tree->procedure->procedure : PROCEDURE_UNKNOWN;
    header.tdd = number_of(id, F_ddMode) == DUPLEX_TDD;
    header.wire.known = get(message, F_value) != NULL;
    if (!header.wire.known)
        return header;
    header.transaction = (uint16_t)transaction->items->number;
    header.long_transaction = get(transaction, F_longId) != NULL;
    header.wire.kind = (uint8_t)tree->envelope.number;
    header.wire.code = (uint8_t)number_of(id, F_code);
    header.wire.duplex = (uint8_t)MIN(number_of(id, F_ddMode), UINT8_MAX);
    header.wire.criticality = (uint8_t)number_of(message, F_criticality);
    header.wire.dedicated = number_of(message, F_discriminator);
    return header;
}

const char *tree_title(const struct tree *tree)
{
    struct header header = tree_header(tree);
    if (header.wire.known)
        return message_name(&header);
    enum procedure procedure = tree->rules ? tree->procedure->procedure : PROCEDURE_UNKNOWN;
    if (tree->envelope.number == INITIATING)
        return request_name(procedure);
    return reply_name(procedure, tree->envelope.number == SUCCESSFUL ? OUTCOME_SUCCESS : OUTCOME_FAILURE);
}

const char *protocol_title(enum protocol protocol)
{
    return protocol == PROTOCOL_NBAP ? "NBAP" : "RNSAP";
}
