#include "asn1/text/print.h"

#include <arpa/inet.h>
#include <inttypes.h>

#include "asn1/map/map.h"

enum { LINE_WIDTH = 110, NOTE_COLUMN = 44, INDENT = 2 };

struct printer {
    const struct grammar *grammar;
    struct buffer *out;
};

static void print_inline(struct buffer *out, const struct value *value);
static void print_children(const struct printer *printer, const struct value *value, int depth);

static bool holds_others(const struct value *value)
{
    uint8_t kind = value->type->kind;
    return kind == KIND_RECORD || kind == KIND_CHOICE || kind == KIND_LIST;
}

static size_t child_count(const struct value *value)
{
    if (!holds_others(value))
        return 0;
    return value->type->kind == KIND_CHOICE ? 1 : (size_t)value->number + value->type->count;
}

static bool has_ies(const struct value *value)
{
    for (size_t i = 0; i < child_count(value); i++)
        if (value->items[i].type && (value->items[i].type->kind == KIND_IE || has_ies(&value->items[i])))
            return true;
    return false;
}

static void print_name(struct buffer *out, const struct value *parent, size_t index)
{
    const struct type *type = parent->type;
    if (type->kind == KIND_CHOICE)
        index = (size_t)parent->number;
    if (type->kind == KIND_LIST)
        buffer_printf(out, "[%zu]", index);
    else if (index < type->count)
        buffer_printf(out, "%s", field_names[type->members[index].field]);
    else
        buffer_printf(out, type->kind == KIND_CHOICE ? "alternative %zu" : "addition %zu", index);
}

static void print_string(struct buffer *out, const struct value *string)
{
    buffer_printf(out, string->number ? "0x" : "(empty)");
    for (size_t i = 0; i < value_string_octets(string); i++)
        buffer_printf(out, "%02x", string->data[i]);
    if (string->type->kind == KIND_BITS && string->number % 8)
        buffer_printf(out, " (%" PRId64 " bits)", string->number);
}

/* The octets follow, since an address can be sent in several forms. */
static void print_address(struct buffer *out, const struct value *string)
{
    struct bearer_address address = {0};
    bearer_read_host(string, &address);
    char text[INET6_ADDRSTRLEN];
    int family = address.host_size == sizeof(struct in_addr) ? AF_INET : AF_INET6;
    bool is_ip = address.host_size && inet_ntop(family, address.host, text, sizeof text);
    if (is_ip)
        buffer_printf(out, "%s (", text);
    print_string(out, string);
    if (is_ip)
        buffer_printf(out, ")");
}

/* Over IP its first two octets are a UDP port (TS 25.426 6.2). */
static void print_binding_id(struct buffer *out, const struct value *string)
{
    print_string(out, string);
    if (string->number >= 2)
        buffer_printf(out, " (port %u)", (unsigned)(string->data[0] << 8 | string->data[1]));
}

static void print_inline_children(struct buffer *out, const struct value *value)
{
    bool is_list = value->type->kind == KIND_LIST, first = true;
    buffer_printf(out, is_list ? "[" : "{");
    for (size_t i = 0; i < child_count(value); i++) {
        if (!value->items[i].type)
            continue;
        buffer_printf(out, "%s", first ? "" : ", ");
        first = false;
        if (!is_list)
            print_name(out, value, i);
        if (!is_list && value->items[i].type->kind != KIND_NULL)
            buffer_printf(out, ": ");
        print_inline(out, &value->items[i]);
    }
    buffer_printf(out, is_list ? "]" : "}");
}

static void print_inline(struct buffer *out, const struct value *value)
{
    const struct type *type = value->type;
    if (holds_others(value))
        print_inline_children(out, value);
    else if (type->kind == KIND_BOOLEAN)
        buffer_printf(out, "%s", value->number ? "true" : "false");
    else if (type->kind == KIND_ENUMERATED && value->number < type->count)
        buffer_printf(out, "%s", type->names[value->number]);
    else if (type->kind == KIND_ENUMERATED || type->kind == KIND_INTEGER)
        buffer_printf(out, "%" PRId64, value->number);
    else if (type == TYPE(Utran_TransportAddress))
        print_address(out, value);
    else if (type == TYPE(Utran_BindingId))
        print_binding_id(out, value);
    else if (type->kind != KIND_NULL)
        print_string(out, value);
}

static void print_note(const struct printer *printer, const struct ie *ie, size_t column)
{
    const struct feature *feature = ie->rule ? NULL : rules_find_feature(printer->grammar, ie->id);
    buffer_printf(printer->out, "%*s-- IE %u, %s, %s", (int)(column + 2 < NOTE_COLUMN ? NOTE_COLUMN - column : 2), "",
                  ie->id, TYPE(Utran_Criticality)->names[ie->criticality],
                  ie->rule  ? ie->rule->title
                  : feature ? feature->name
                            : "unknown");
}

/* One line if it fits, or else a line of its own for each thing in it. */
static void print_child(const struct printer *printer, const struct value *parent, size_t index, int depth)
{
    struct buffer *out = printer->out;
    const struct value *value = &parent->items[index];
    const struct ie *ie = value->type->kind == KIND_IE ? value->ie : NULL;
    size_t start = out->size;
    buffer_printf(out, "%*s", INDENT * depth, "");
    if (!ie || !value_is_container(parent->type))
        print_name(out, parent, index);
    else if (ie->rule)
        buffer_printf(out, "%s", field_names[ie->rule->field]);
    else
        buffer_printf(out, "ie%u", ie->id);

    value = ie ? &ie->value : value;
    size_t named = out->size;
    bool fits = !has_ies(value);
    if (fits && value->type->kind != KIND_NULL) {
        buffer_printf(out, ": ");
        print_inline(out, value);
        fits = !holds_others(value) || out->size - start <= (ie ? LINE_WIDTH - NOTE_COLUMN : LINE_WIDTH);
    }
    if (!fits)
        out->size = named;
    if (ie)
        print_note(printer, ie, out->size - start);
    buffer_printf(out, "\n");
    if (!fits)
        print_children(printer, value, depth + 1);
}

static void print_children(const struct printer *printer, const struct value *value, int depth)
{
    for (size_t i = 0; i < child_count(value); i++) {
        if (value_is_container(value->items[i].type))
            print_children(printer, &value->items[i], depth);
        else if (value->items[i].type)
            print_child(printer, value, i, depth);
    }
}

void tree_print(const struct tree *tree, struct buffer *out)
{
    struct printer printer = {grammar_of(tree->protocol), out};
    struct header header = tree_header(tree);
    buffer_printf(out, "%s (%s", tree_title(tree), protocol_title(tree->protocol));
    if (header.wire.known) {
        buffer_printf(out, ", procedure %u ", header.wire.code);
        print_inline(out, reader_get(reader_get(tree->envelope.items, F_procedure), F_ddMode));
        buffer_printf(out, ", %s, %s, transaction %u",
                      field_names[tree->envelope.type->members[header.wire.kind].field],
                      TYPE(Utran_Criticality)->names[header.wire.criticality], header.transaction);
    }
    buffer_printf(out, ")\n");
    if (tree->body.type) {
        print_children(&printer, &tree->body, 1);
        return;
    }
    buffer_printf(out, "%*sraw: ", INDENT, "");
    print_string(out, header.wire.known ? reader_get(tree->envelope.items, F_value) : tree->envelope.items);
    buffer_printf(out, "\n");
}
