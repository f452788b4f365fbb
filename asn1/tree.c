#include "asn1/tree.h"

#include "asn1/map/reader.h"

static const struct value *message_of(const struct tree *tree)
{
    const struct value *message = tree->envelope.items;
    return message && message->type && message->type->kind == KIND_RECORD ? message : NULL;
}

static void take_procedure(struct tree *tree, struct procedure_match match)
{
    int64_t kind = tree->envelope.number;
    tree->procedure = match.rule;
    tree->rules = kind <= UNSUCCESSFUL ? match.form->messages->of_kind[kind] : NULL;
}

void tree_identify(struct tree *tree)
{
    const struct value *message = message_of(tree), *id = reader_get(message, F_procedure);
    /* Decoding may have stopped part of the way. The criticality follows the id, so if it is there the id is whole. */
    if (!reader_get(message, F_criticality))
        return;
    take_procedure(tree, procedures_find_code(tree->protocol, reader_number(id, F_code), reader_number(id, F_ddMode)));
    if (!tree->procedure->mapper && !tree->rules)
        take_procedure(tree, procedures_unknown(tree->protocol));
}

static enum per_status decode(struct per_input input, struct arena *arena, struct tree *tree, struct error *error)
{
    *tree = (struct tree){.protocol = input.grammar->protocol};
    enum per_status status = per_decode(TYPE(input.grammar->envelope), &input, arena, &tree->envelope, error);
    tree_identify(tree);
    if (input.supported_only && tree->procedure && !tree->procedure->mapper)
        take_procedure(tree, procedures_unknown(tree->protocol));
    const struct value *contents = reader_get(message_of(tree), F_value);
    if (status != PER_DONE || !contents || !tree->procedure)
        return status;

    input.first_bit = 8 * (input.bytes.size - (size_t)contents->number);
    input.bytes = (struct bytes){contents->data, (size_t)contents->number};
    input.body_rules = tree->rules;
    status = per_decode(TYPE(Utran_Body), &input, arena, &tree->body, error);
    /* A message that we do not serve, such as a private one, may have a body of any shape. */
    if (status == PER_MALFORMED && !(tree->procedure->mapper && tree->rules)) {
        tree->body = (struct value){0};
        return PER_DONE;
    }
    return status;
}

enum per_status tree_decode(enum protocol protocol, struct bytes pdu, unsigned max_depth, struct arena *arena,
                            struct tree *tree, struct error *error)
{
    struct per_input input = {.bytes = pdu, .grammar = grammar_of(protocol), .max_depth = max_depth};
    return decode(input, arena, tree, error);
}

enum per_status tree_decode_supported(enum protocol protocol, struct bytes pdu, unsigned max_depth, struct arena *arena,
                                      struct tree *tree, struct error *error)
{
    struct per_input input = {
        .bytes = pdu, .grammar = grammar_of(protocol), .max_depth = max_depth, .supported_only = true};
    return decode(input, arena, tree, error);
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
    const struct value *message = message_of(tree), *id = reader_get(message, F_procedure);
    const struct value *transaction = reader_get(message, F_transactionId);
    header.procedure = tree->rules ? tree->procedure->procedure : PROCEDURE_UNKNOWN;
    header.tdd = reader_number(id, F_ddMode) == DUPLEX_TDD;
    header.wire.known = reader_get(message, F_value) != NULL;
    if (!header.wire.known)
        return header;
    header.transaction = (uint16_t)transaction->items->number;
    header.long_transaction = reader_get(transaction, F_longId) != NULL;
    header.wire.kind = (uint8_t)tree->envelope.number;
    header.wire.code = (uint8_t)reader_number(id, F_code);
    header.wire.duplex = (uint8_t)MIN(reader_number(id, F_ddMode), UINT8_MAX);
    header.wire.criticality = (uint8_t)reader_number(message, F_criticality);
    header.wire.dedicated = reader_number(message, F_discriminator);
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
