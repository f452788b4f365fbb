/* Cause (TS 25.433 9.2.1.6, TS 25.423 9.2.1.5) and Criticality Diagnostics (9.2.1.17, 9.2.1.13). */
#include "asn1/map/map.h"

struct wire_cause {
    uint16_t group;
    uint8_t index;  /* extension values are counted on from the root */
    bool stands_in; /* the protocol lacks this cause, and this is the nearest that it has */
};

// clang-format off
#define RADIO(nbap, rnsap) {{F_radioNetwork, nbap, false}, {F_radioNetwork, rnsap, false}}
#define BOTH(group, index) {{group, index, false}, {group, index, false}}

static const struct wire_cause causes[CAUSE_COUNT][PROTOCOL_COUNT] = {
    [CAUSE_UNKNOWN_CELL]                     = RADIO(0, 0),
    [CAUSE_CELL_NOT_AVAILABLE]               = RADIO(1, 1),
    [CAUSE_POWER_LEVEL_NOT_SUPPORTED]        = RADIO(2, 2),
    [CAUSE_DL_RESOURCES]                     = RADIO(3, 4),
    [CAUSE_UL_RESOURCES]                     = RADIO(4, 5),
    [CAUSE_LINK_EXISTS]                      = RADIO(5, 26),
    [CAUSE_NODE_B_RESOURCES]                 = {{F_radioNetwork, 6, false}, {F_radioNetwork, 4, true}},
    [CAUSE_RECONFIGURATION_NOT_ALLOWED]      = {{F_protocol, 3, true}, {F_radioNetwork, 9, false}},
    [CAUSE_NOT_SUPPORTED]                    = RADIO(9, 10),
    [CAUSE_TX_DIVERSITY_NOT_SUPPORTED]       = RADIO(13, 12),
    [CAUSE_INVALID_CM_SETTINGS]              = RADIO(17, 15),
    [CAUSE_CFN_NOT_ELAPSED]                  = RADIO(18, 16),
    [CAUSE_DL_CODES_NOT_SUPPORTED]           = RADIO(19, 17),
    [CAUSE_UL_CODES_NOT_SUPPORTED]           = RADIO(31, 27),
    [CAUSE_COMBINING_NOT_SUPPORTED]          = RADIO(21, 8),
    [CAUSE_UL_SF_NOT_SUPPORTED]              = RADIO(22, 22),
    [CAUSE_DL_SF_NOT_SUPPORTED]              = RADIO(23, 23),
    [CAUSE_DSCH_NOT_SUPPORTED]               = RADIO(26, 19),
    [CAUSE_CM_NOT_SUPPORTED]                 = RADIO(28, 24),
    [CAUSE_DELAYED_ACTIVATION_NOT_SUPPORTED] = RADIO(45, 33),
    [CAUSE_UNKNOWN_CONTEXT]                  = {{F_protocol, 3, true}, {F_radioNetwork, 35, false}},
    [CAUSE_RADIO_UNSPECIFIED]                = RADIO(14, 14),
    [CAUSE_TRANSPORT_RESOURCES]              = BOTH(F_transport, 0),
    [CAUSE_TRANSPORT_UNSPECIFIED]            = BOTH(F_transport, 1),
    [CAUSE_TRANSFER_SYNTAX]                  = BOTH(F_protocol, 0),
    [CAUSE_ABSTRACT_SYNTAX_REJECT]           = BOTH(F_protocol, 1),
    [CAUSE_ABSTRACT_SYNTAX_NOTIFY]           = BOTH(F_protocol, 2),
    [CAUSE_WRONG_STATE]                      = BOTH(F_protocol, 3),
    [CAUSE_SEMANTIC]                         = BOTH(F_protocol, 4),
    [CAUSE_PROTOCOL_UNSPECIFIED]             = BOTH(F_protocol, 5),
    [CAUSE_FALSELY_CONSTRUCTED]              = BOTH(F_protocol, 6),
    [CAUSE_CONTROL_OVERLOAD]                 = BOTH(F_misc, 0),
    [CAUSE_HARDWARE_FAILURE]                 = BOTH(F_misc, 1),
    [CAUSE_OM_INTERVENTION]                  = BOTH(F_misc, 2),
    [CAUSE_USER_PLANE_RESOURCES]             = BOTH(F_misc, 3),
    [CAUSE_MISC_UNSPECIFIED]                 = BOTH(F_misc, 4),
};
// clang-format on

static const struct binding step_bindings[] = {
    BIND(F_ieId, struct ie_step, id, 0),
    BIND(F_repetition, struct ie_step, repetition, 0),
    {0},
};

static const struct binding diagnosis_bindings[] = {
    BIND(F_ieId, struct ie_diagnosis, id, 0),
    BIND(F_repetition, struct ie_diagnosis, repetition, 0),
    BIND(F_errorType, struct ie_diagnosis, missing, 0),
    {0},
};

static const struct binding procedure_bindings[] = {
    BIND(F_code, struct diagnostics, code, 0),
    BIND(F_ddMode, struct diagnostics, duplex, DUPLEX_COMMON),
    {0},
};

static const struct binding diagnostics_bindings[] = {
    BIND(F_triggeringMessage, struct diagnostics, trigger, 0),
    BIND(F_procedureCriticality, struct diagnostics, criticality, 0),
    {0},
};

/* ---- Reading ---- */

enum cause read_cause(const struct value *cause)
{
    enum protocol protocol = cause && cause->type == TYPE(Rnsap_Cause) ? PROTOCOL_RNSAP : PROTOCOL_NBAP;
    for (enum cause known = CAUSE_NONE + 1; known < CAUSE_COUNT; known++) {
        const struct wire_cause *wire = &causes[known][protocol];
        if (!wire->stands_in && maybe_is(maybe_of(cause, wire->group), wire->index))
            return known;
    }
    return get(cause, F_radioNetwork) ? CAUSE_RADIO_UNSPECIFIED
           : get(cause, F_transport)  ? CAUSE_TRANSPORT_UNSPECIFIED
           : get(cause, F_protocol)   ? CAUSE_PROTOCOL_UNSPECIFIED
                                      : CAUSE_MISC_UNSPECIFIED;
}

static void read_step(struct arena *arena, const struct value *item, void *step)
{
    (void)arena;
    read_bound(item, step_bindings, step);
}

static void read_diagnosis(struct arena *arena, const struct value *item, void *model)
{
    struct ie_diagnosis *diagnosis = model;
    read_bound(item, diagnosis_bindings, diagnosis);
    diagnosis->criticality = (enum criticality)number_of(item, F_ieCriticality);
    READ_LIST(arena, get(item, F_structure), read_step, diagnosis->path);
}

void read_diagnostics(struct arena *arena, const struct value *value, struct diagnostics *diagnostics)
{
    const struct value *transaction = get(value, F_transactionId);
    read_bound(get(value, F_procedure), procedure_bindings, diagnostics);
    read_bound(value, diagnostics_bindings, diagnostics);
    if (transaction)
        diagnostics->transaction = some(transaction->items->number);
    diagnostics->long_transaction = get(transaction, F_longId) != NULL;
    READ_LIST(arena, get(value, F_faults), read_diagnosis, diagnostics->ies);
}

/* ---- Writing ---- */

void write_cause(struct writer *writer, struct value *parent, enum cause cause)
{
    enum protocol protocol = writer->grammar == &nbap_grammar ? PROTOCOL_NBAP : PROTOCOL_RNSAP;
    const struct wire_cause *wire = &causes[cause ? cause : CAUSE_MISC_UNSPECIFIED][protocol];
    put_number(writer, put(writer, parent, F_cause), wire->group, wire->index);
}

void write_transaction(struct writer *writer, struct value *parent, int32_t id, bool long_form)
{
    bool fits_short = id <= TYPE(Utran_TransactionId_shortId)->max;
    put_number(writer, put(writer, parent, F_transactionId), fits_short && !long_form ? F_shortId : F_longId, id);
}

static void write_diagnosis(struct writer *writer, struct value *item, const struct ie_diagnosis *diagnosis)
{
    write_bound(writer, item, diagnosis_bindings, diagnosis);
    put_number(writer, item, F_ieCriticality, diagnosis->criticality);
    struct value *structure = put_list(writer, item, F_structure, diagnosis->path.count);
    for (size_t i = 0; i < diagnosis->path.count; i++)
        write_bound(writer, add_item(writer, structure), step_bindings, &diagnosis->path.items[i]);
}

void write_diagnostics(struct writer *writer, struct value *body, const struct diagnostics *diagnostics)
{
    if (!diagnostics->code.present && !diagnostics->trigger.present && !diagnostics->criticality.present &&
        !diagnostics->transaction.present && !diagnostics->ies.count)
        return;
    struct value *value = put(writer, body, F_diagnostics);
    if (diagnostics->code.present)
        write_bound(writer, put(writer, value, F_procedure), procedure_bindings, diagnostics);
    write_bound(writer, value, diagnostics_bindings, diagnostics);
    if (diagnostics->transaction.present)
        write_transaction(writer, value, diagnostics->transaction.value, diagnostics->long_transaction);
    struct value *list = put_list(writer, value, F_faults, diagnostics->ies.count);
    for (size_t i = 0; i < diagnostics->ies.count; i++)
        write_diagnosis(writer, add_item(writer, list), &diagnostics->ies.items[i]);
}
