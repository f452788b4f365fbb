#include "config/document_hints.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 1024 };

static const char address_characters[] = "0123456789abcdefABCDEF:./";

/* The length of a start such as "[::1]:50051", which YAML reads as a list, or else 0. */
static size_t bracketed_length(const char *word)
{
    if (word[0] != '[')
        return 0;
    const char *end = word + 1 + strspn(word + 1, address_characters);
    if (strncmp(end, "]:", 2) != 0 || !memchr(word, ':', (size_t)(end - word)))
        return 0;
    return (size_t)(end + 2 - word) + strspn(end + 2, "0123456789");
}

/* The length of a start such as "::" or "fd00::", which YAML reads as a key, or else 0. */
static size_t colon_edged_length(const char *word, bool in_flow)
{
    size_t length = strspn(word, address_characters);
    if (!memmem(word, length, "::", 2))
        return 0;
    return word[length - 1] == ':' || (in_flow && word[0] == ':') ? length : 0;
}

bool document_explain_bare_address(struct bytes line, bool in_flow, struct error *error)
{
    char text[LONGEST_LINE];
    snprintf(text, sizeof text, "%.*s", (int)MIN(line.size, sizeof text - 1), (const char *)line.data);
    for (const char *word = text; *word; word++) {
        if (word != text && !strchr(" \t[{,", word[-1]))
            continue;
        if (*word == '#')
            break;
        if (*word == '"' || *word == '\'') {
            word = strchr(word + 1, *word);
            if (!word)
                break;
            continue;
        }
        int length = (int)MAX(bracketed_length(word), colon_edged_length(word, in_flow));
        if (length) {
            error_set(error, "YAML misreads the IPv6 address %.*s unless it is in quotes; write \"%.*s\"", length, word,
                      length, word);
            return true;
        }
    }
    return false;
}
