/*
 * Build tool: tabulate HEADER SOURCE [NAME...]
 *
 * Prints asn1c's descriptors as the tables of asn1/schema/type.h. asn1c's own are filled in lazily, by writing to
 * globals, and tell a type's kind only by its function pointers; these are constant, and need none of its run-time
 * library.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <BOOLEAN.h>
#include <INTEGER.h>
#include <NULL.h>
#include <NativeEnumerated.h>
#include <OCTET_STRING.h>
#include <constr_CHOICE.h>
#include <constr_SEQUENCE.h>
#include <constr_SEQUENCE_OF.h>

#include "asn1/schema/type.h"
#include "base/macros.h"

#define X(name) extern asn_TYPE_descriptor_t asn_DEF_##name;
#include <named_types.inc>
#undef X

enum { NAME_SIZE = 256 };

/* An inline type is a shared descriptor, such as INTEGER's, with its member's constraints. */
struct entry {
    asn_TYPE_descriptor_t *descriptor;
    const asn_per_constraints_t *constraints;
    char name[NAME_SIZE];
};

struct schema {
    struct entry types[MAX_TYPES];
    size_t type_count;
    const char *fields[MAX_FIELDS];
    size_t field_count;
};

static _Noreturn void give_up(const char *name, const char *why)
{
    fprintf(stderr, "tabulate: %s: %s\n", name, why);
    exit(EXIT_FAILURE);
}

static void add_field(struct schema *schema, const char *name)
{
    for (size_t i = 0; i < schema->field_count; i++)
        if (strcmp(schema->fields[i], name) == 0)
            return;
    if (schema->field_count == MAX_FIELDS)
        give_up(name, "too many names");
    if (strlen(name) > MAX_FIELD_NAME)
        give_up(name, "the name is too long");
    schema->fields[schema->field_count++] = name;
}

static const char *add_type(struct schema *schema, asn_TYPE_descriptor_t *descriptor,
                            const asn_per_constraints_t *constraints, const char *name)
{
    descriptor->free_struct(descriptor, NULL, 0); /* makes an alias fill itself in */
    if (!constraints)
        constraints = descriptor->per_constraints;
    for (size_t i = 0; i < schema->type_count; i++)
        if (schema->types[i].descriptor == descriptor && schema->types[i].constraints == constraints)
            return schema->types[i].name;
    if (schema->type_count == MAX_TYPES)
        give_up(name, "too many types");
    struct entry *entry = &schema->types[schema->type_count++];
    *entry = (struct entry){.descriptor = descriptor, .constraints = constraints};
    if (snprintf(entry->name, sizeof entry->name, "%s", name) >= NAME_SIZE)
        give_up(name, "the name is too long");
    return entry->name;
}

static const char *member_type(struct schema *schema, const struct entry *parent, int index)
{
    const asn_TYPE_member_t *member = &parent->descriptor->elements[index];
    char name[2 * NAME_SIZE];
    snprintf(name, sizeof name, "%s_%s", parent->name, *member->name ? member->name : "item");
    return add_type(schema, member->type, member->per_constraints, name);
}

static enum type_kind kind_of(const asn_TYPE_descriptor_t *descriptor)
{
    static const struct {
        per_type_decoder_f *decoder;
        enum type_kind kind;
    } kinds[] = {
        {NULL_decode_uper, KIND_NULL},
        {BOOLEAN_decode_uper, KIND_BOOLEAN},
        {NativeInteger_decode_uper, KIND_INTEGER},
        {INTEGER_decode_uper, KIND_INTEGER}, /* asn1c's choice for bounds beyond 32 bits */
        {NativeEnumerated_decode_uper, KIND_ENUMERATED},
        {SEQUENCE_decode_uper, KIND_RECORD},
        {CHOICE_decode_uper, KIND_CHOICE},
        {SEQUENCE_OF_decode_uper, KIND_LIST},
    };
    if (descriptor == &asn_DEF_Utran_Ie)
        return KIND_IE;
    if (descriptor == &asn_DEF_Utran_NotLaidOut)
        return KIND_NOT_LAID_OUT;
    if (descriptor->uper_decoder == OCTET_STRING_decode_uper) {
        const asn_OCTET_STRING_specifics_t *specifics = descriptor->specifics;
        return specifics && specifics->subvariant == ASN_OSUBV_BIT ? KIND_BITS : KIND_OCTETS;
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (descriptor->uper_decoder == kinds[i].decoder)
            return kinds[i].kind;
    give_up(descriptor->name, "asn1/per has no such kind of type");
}

static void print_bounds(FILE *out, const struct entry *entry, bool of_size)
{
    const asn_per_constraint_t *bounds = NULL;
    if (entry->constraints)
        bounds = of_size ? &entry->constraints->size : &entry->constraints->value;
    if (!bounds || !(bounds->flags & APC_CONSTRAINED)) {
        if (!of_size)
            give_up(entry->name, "a number needs both bounds");
        fputs(", .max = UNBOUNDED", out);
        return;
    }
    long span;
    if (__builtin_sub_overflow(bounds->upper_bound, bounds->lower_bound, &span) || span < 0)
        give_up(entry->name, "the bounds are too wide");
    fprintf(out, ", .extensible = %d, .min = %ld, .max = %ld", (bounds->flags & APC_EXTENSIBLE) != 0,
            bounds->lower_bound, bounds->upper_bound);
    if (kind_of(entry->descriptor) <= KIND_ENUMERATED && span > 0 && span < UINT8_MAX)
        fprintf(out, ", .width = %d", 32 - __builtin_clz((unsigned)span) + ((bounds->flags & APC_EXTENSIBLE) != 0));
}

static void print_names(FILE *out, const struct entry *entry)
{
    const asn_INTEGER_specifics_t *specifics = entry->descriptor->specifics;
    if (specifics->map_count > MAX_ENUMERATED_NAMES)
        give_up(entry->name, "too many names");
    fprintf(out, ", .count = %d, .names = (const char *const[]){", specifics->map_count);
    for (int i = 0; i < specifics->map_count; i++) {
        if (specifics->value2enum[i].nat_value != i)
            give_up(entry->name, "an enumeration must not be numbered");
        fprintf(out, "\"%s\", ", specifics->value2enum[i].enum_name);
    }
    fputs("NULL}", out);
}

static void print_members(FILE *out, struct schema *schema, const struct entry *entry)
{
    int optional_count = 0;
    if (entry->descriptor->elements_count > MAX_MEMBERS)
        give_up(entry->name, "too many members");
    fprintf(out, ", .count = %d, .members = (const struct member[]){", entry->descriptor->elements_count);
    for (int i = 0; i < entry->descriptor->elements_count; i++) {
        const asn_TYPE_member_t *member = &entry->descriptor->elements[i];
        add_field(schema, member->name);
        optional_count += member->optional != 0;
        fprintf(out, "\n        {TYPE(%s), F_%s, %d},", member_type(schema, entry, i), member->name,
                member->optional != 0);
    }
    if (optional_count > MAX_OPTIONAL_MEMBERS)
        give_up(entry->name, "too many optional members");
    fprintf(out, "}, .optional_count = %d, .positions = (const uint8_t[FIELD_COUNT]){", optional_count);
    for (int i = 0; i < entry->descriptor->elements_count; i++)
        fprintf(out, "[F_%s] = %d, ", entry->descriptor->elements[i].name, i + 1);
    fputs("}", out);
}

static void print_record(FILE *out, struct schema *schema, const struct entry *entry)
{
    const asn_SEQUENCE_specifics_t *specifics = entry->descriptor->specifics;
    bool extensible = specifics->ext_before >= 0;
    if (extensible && specifics->ext_after + 1 != entry->descriptor->elements_count)
        give_up(entry->name, "members after the extension mark are not supported");
    fprintf(out, ", .extensible = %d", extensible);
    print_members(out, schema, entry);
}

static void print_type(FILE *out, struct schema *schema, const struct entry *entry)
{
    enum type_kind kind = kind_of(entry->descriptor);
    fprintf(out, "    [%s] = {.kind = %d", entry->name, kind);
    if (kind == KIND_BOOLEAN)
        fputs(", .max = 1, .width = 1", out);
    if (kind == KIND_INTEGER || kind == KIND_ENUMERATED || kind == KIND_CHOICE)
        print_bounds(out, entry, false);
    if (kind == KIND_BITS || kind == KIND_OCTETS || kind == KIND_LIST)
        print_bounds(out, entry, true);
    if (kind == KIND_ENUMERATED)
        print_names(out, entry);
    if (kind == KIND_CHOICE)
        print_members(out, schema, entry);
    if (kind == KIND_RECORD)
        print_record(out, schema, entry);
    if (kind == KIND_LIST)
        fprintf(out, ", .element = TYPE(%s)", member_type(schema, entry, 0));
    fputs("},\n", out);
}

/* Printing a type adds the inline types that it holds, so the loop's end moves. */
static void print_source(FILE *out, struct schema *schema)
{
    fputs("#include <stddef.h>\n\n#include \"asn1/schema/tables.h\"\n\nconst struct type schema_types[] = {\n", out);
    for (size_t i = 0; i < schema->type_count; i++)
        print_type(out, schema, &schema->types[i]);
    fputs("};\n\nconst char *const field_names[] = {\n", out);
    for (size_t i = 0; i < schema->field_count; i++)
        fprintf(out, "    \"%s\",\n", schema->fields[i]);
    fputs("};\n", out);
}

static void print_header(FILE *out, const struct schema *schema)
{
    fputs("#pragma once\n\n#include \"asn1/schema/type.h\"\n\nenum type_id {\n", out);
    for (size_t i = 0; i < schema->type_count; i++)
        fprintf(out, "    %s,\n", schema->types[i].name);
    fputs("    TYPE_COUNT\n};\n\nenum field {\n", out);
    for (size_t i = 0; i < schema->field_count; i++)
        fprintf(out, "    F_%s,\n", schema->fields[i]);
    fputs("    FIELD_COUNT\n};\n\nextern const struct type schema_types[TYPE_COUNT];\nextern const char *const "
          "field_names[];\n\n"
          "#define TYPE(id) (&schema_types[id])\n",
          out);
}

static FILE *create(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file)
        give_up(path, "cannot be written");
    return file;
}

int main(int argc, char **argv)
{
    static struct schema schema;
    if (argc < 3)
        give_up("usage", "tabulate HEADER SOURCE [NAME...]");

    add_field(&schema, "none"); /* 0, which ends a table */
    add_field(&schema, "item");
    for (int i = 3; i < argc; i++)
        add_field(&schema, argv[i]);
#define X(name) add_type(&schema, &asn_DEF_##name, NULL, #name);
#include <named_types.inc>
#undef X

    FILE *header = create(argv[1]), *source = create(argv[2]);
    print_source(source, &schema);
    print_header(header, &schema);
    return (fclose(header) | fclose(source)) ? EXIT_FAILURE : EXIT_SUCCESS;
}
