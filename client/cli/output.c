#include "client/cli/output.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"

enum { LONGEST_TEXT = 2048 };

enum exit_status output_complain(enum exit_status status, const char *format, ...)
{
    char text[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char escaped[LONGEST_TEXT];
    fflush(stdout);
    fprintf(stderr, "tfcictl: %s\n", text_escape(escaped, sizeof escaped, text));
    return status;
}

void output_json(json_t *object)
{
    json_dumpf(object, stdout, JSON_REAL_PRECISION(12));
    putchar('\n');
    json_decref(object);
}

json_t *output_json_text(const char *text)
{
    json_t *string = json_string(text);
    char escaped[LONGEST_TEXT];
    return string ? string : json_string(text_escape(escaped, sizeof escaped, text));
}

json_t *output_json_number(double value)
{
    return value == trunc(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value) : json_real(value);
}

bool output_has_colour(void)
{
    const char *refused = getenv("NO_COLOR");
    return isatty(STDOUT_FILENO) && !(refused && *refused);
}
