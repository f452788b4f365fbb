#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

static struct error formatted(const char *format, va_list arguments) PRINTF_LIKE(1, 0);

static struct error formatted(const char *format, va_list arguments)
{
    struct error error;
    vsnprintf(error.text, sizeof error.text, format, arguments);
    return error;
}

void error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    *error = formatted(format, arguments);
    va_end(arguments);
}

void error_prefix(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct error place = formatted(format, arguments);
    va_end(arguments);
    error_set(error, "%s: %s", place.text, error->text);
}
