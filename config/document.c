#include "config/document.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <yaml.h>

#include "config/document_hints.h"

enum { MAX_KEYS = 1024 };

struct reader {
    yaml_parser_t parser;
    yaml_event_t event;
    struct bytes text;
    const char *source;
    struct arena *arena;
    struct error *error;
};

static bool fail_at_line(const struct reader *reader, size_t line, const char *cause)
{
    return FAIL(reader->error, "%s:%zu: %s", reader->source, line, cause);
}

static size_t line_of_offset(struct bytes text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < MIN(offset, text.size); i++)
        line += text.data[i] == '\n';
    return line;
}

static struct bytes text_of_line(struct bytes text, size_t line)
{
    size_t start = 0;
    for (; start < text.size && line > 1; start++)
        line -= text.data[start] == '\n';
    size_t end = start;
    while (end < text.size && text.data[end] != '\n')
        end++;
    return (struct bytes){text.data + start, end - start};
}

static bool indented_by_tab(struct bytes line)
{
    size_t i = 0;
    while (i < line.size && line.data[i] == ' ')
        i++;
    return i < line.size && line.data[i] == '\t';
}

/* Sets the error, and returns true, if the line has an IPv6 address that needs quotes. */
static bool has_bare_address(const struct reader *reader, size_t line)
{
    bool in_flow = reader->parser.context && strstr(reader->parser.context, "flow");
    if (!document_explain_bare_address(text_of_line(reader->text, line), in_flow, reader->error))
        return false;
    error_prefix(reader->error, "%s:%zu", reader->source, line);
    return true;
}

static bool explain_syntax_error(const struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    if (!parser->problem)
        return FAIL(reader->error, "%s: out of memory", reader->source);
    if (parser->error == YAML_READER_ERROR)
        return FAIL(reader->error, "%s:%zu: %s; save the file as UTF-8 text", reader->source,
                    line_of_offset(reader->text, parser->problem_offset), parser->problem);

    size_t line = parser->problem_mark.line + 1;
    if (indented_by_tab(text_of_line(reader->text, line)))
        return fail_at_line(reader, line, "a tab is used as indent; YAML takes only spaces");
    /* What comes along when a file is copied from a web page. */
    const uint8_t *start = reader->text.data, *odd_space = memmem(start, reader->text.size, "\xc2\xa0", 2);
    if (odd_space && line_of_offset(reader->text, odd_space - start) <= line)
        return fail_at_line(reader, line_of_offset(reader->text, odd_space - start),
                            "a no-break space (U+00A0) stands for a space; type it again");
    if (parser->problem_mark.column == 0 && memmem(start, reader->text.size, "```", 3))
        return fail_at_line(reader, line, "a Markdown fence (```) is not YAML; delete it");
    if (has_bare_address(reader, line))
        return false;
    if (parser->context)
        return FAIL(reader->error, "%s:%zu: not valid YAML: %s, %s that starts on line %zu", reader->source, line,
                    parser->problem, parser->context, parser->context_mark.line + 1);
    return FAIL(reader->error, "%s:%zu: not valid YAML: %s; check the indent and the colons", reader->source, line,
                parser->problem);
}

static bool advance(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) || explain_syntax_error(reader);
}

static bool fail_here(const struct reader *reader, const char *cause)
{
    return fail_at_line(reader, reader->event.start_mark.line + 1, cause);
}

static bool read_scalar(struct reader *reader, struct yaml_value *yaml)
{
    const char *text = (const char *)reader->event.data.scalar.value;
    size_t length = reader->event.data.scalar.length;
    if (strlen(text) != length)
        return fail_here(reader, "text may not hold a NUL character");
    if (reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
        (!length || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0))
        return true;
    yaml->kind = VALUE_IS_SCALAR;
    yaml->text = arena_strndup(reader->arena, text, length);
    return yaml->text || fail_here(reader, "the file is too large");
}

static struct yaml_value *read_value(struct reader *reader, unsigned depth);

static struct yaml_value *read_entry(struct reader *reader, const struct yaml_value *mapping, unsigned depth)
{
    const struct yaml_value *key = read_value(reader, depth);
    if (!key)
        return NULL;
    const struct yaml_value *earlier = document_find(mapping, key->text);
    if (key->kind != VALUE_IS_SCALAR)
        error_set(reader->error, "a key must be a word");
    else if (earlier)
        error_set(reader->error, "repeated key '%s'; it is first given on line %u", key->text, earlier->line);
    else if (mapping->count == MAX_KEYS)
        error_set(reader->error, "more than %d keys in one mapping", MAX_KEYS);
    else {
        struct yaml_value *value = advance(reader) ? read_value(reader, depth) : NULL;
        /* The list item "- fd00::" is valid YAML, but means the key "fd00:" with no value. */
        bool key_ends_in_colon = key->text[0] && key->text[strlen(key->text) - 1] == ':';
        if (value && value->kind == VALUE_IS_EMPTY && key_ends_in_colon && has_bare_address(reader, key->line))
            return NULL;
        if (value) {
            value->key = key->text;
            value->line = key->line;
        }
        return value;
    }
    document_locate(key, reader->error);
    return NULL;
}

static bool read_children(struct reader *reader, struct yaml_value *parent, enum yaml_value_kind kind, unsigned depth)
{
    parent->kind = kind;
    if (depth == DOCUMENT_MAX_DEPTH)
        return fail_here(reader, "nested too deeply");
    for (const struct yaml_value **tail = &parent->first; advance(reader); parent->count++) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT || reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        struct yaml_value *child =
            kind == VALUE_IS_LIST ? read_value(reader, depth + 1) : read_entry(reader, parent, depth + 1);
        if (!child)
            return false;
        *tail = child;
        tail = &child->next;
    }
    return false;
}

static bool fill_value(struct reader *reader, struct yaml_value *yaml, unsigned depth)
{
    *yaml = (struct yaml_value){.source = reader->source, .line = reader->event.start_mark.line + 1, .text = ""};
    switch (reader->event.type) {
    case YAML_SCALAR_EVENT:
        return read_scalar(reader, yaml);
    case YAML_SEQUENCE_START_EVENT:
        return read_children(reader, yaml, VALUE_IS_LIST, depth);
    case YAML_MAPPING_START_EVENT:
        return read_children(reader, yaml, VALUE_IS_MAPPING, depth);
    case YAML_ALIAS_EVENT:
        return fail_here(reader, "aliases (*name) are not supported; write the value out");
    default:
        return true;
    }
}

static struct yaml_value *read_value(struct reader *reader, unsigned depth)
{
    struct yaml_value *yaml = ARENA_NEW(reader->arena, struct yaml_value);
    return (yaml ? fill_value(reader, yaml, depth) : fail_here(reader, "the file is too large")) ? yaml : NULL;
}

/* Steps to the next value, or to the end of the text. */
static bool skip_markers(struct reader *reader)
{
    while (advance(reader)) {
        yaml_event_type_t type = reader->event.type;
        if (type != YAML_STREAM_START_EVENT && type != YAML_DOCUMENT_START_EVENT && type != YAML_DOCUMENT_END_EVENT)
            return true;
    }
    return false;
}

static const struct yaml_value *read_document(struct reader *reader)
{
    const struct yaml_value *root = skip_markers(reader) ? read_value(reader, 0) : NULL;
    while (root && reader->event.type != YAML_STREAM_END_EVENT) {
        const struct yaml_value *more = skip_markers(reader) ? read_value(reader, 0) : NULL;
        if (!more)
            return NULL;
        if (more->kind != VALUE_IS_EMPTY) {
            fail_at_line(reader, more->line, "a second document (after '---') is not supported");
            return NULL;
        }
    }
    return root;
}

const struct yaml_value *document_parse(struct bytes text, const char *source, struct arena *arena, struct error *error)
{
    struct reader reader = {.text = text, .source = source, .arena = arena, .error = error};
    if (!yaml_parser_initialize(&reader.parser)) {
        error_set(error, "%s: out of memory", source);
        return NULL;
    }
    yaml_parser_set_input_string(&reader.parser, text.size ? text.data : (const uint8_t *)"", text.size);
    const struct yaml_value *root = read_document(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return root;
}

static bool read_file(const char *path, struct buffer *text, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "%s: %s", path, strerror(errno));
    char block[4096];
    size_t size = fread(block, 1, sizeof block, file);
    while (size && buffer_append(text, block, size))
        size = fread(block, 1, sizeof block, file);
    int failure = ferror(file) ? errno : 0;
    fclose(file);
    if (failure)
        return FAIL(error, "%s: %s", path, strerror(failure));
    return !text->failed || FAIL(error, "%s: larger than %d MiB", path, DOCUMENT_MAX_BYTES >> 20);
}

const struct yaml_value *document_load(const char *path, struct arena *arena, struct error *error)
{
    struct buffer text = {.limit = DOCUMENT_MAX_BYTES};
    const struct yaml_value *root =
        read_file(path, &text, error) ? document_parse(buffer_bytes(&text), path, arena, error) : NULL;
    buffer_free(&text);
    return root;
}

const struct yaml_value *document_find(const struct yaml_value *mapping, const char *key)
{
    FOR_EACH_CHILD (child, mapping)
        if (child->key && option_names_match(child->key, key))
            return child;
    return NULL;
}

void document_locate(const struct yaml_value *yaml, struct error *error)
{
    if (yaml->line)
        error_prefix(error, "%s:%u", yaml->source, yaml->line);
    else
        error_prefix(error, "%s", yaml->source);
}
