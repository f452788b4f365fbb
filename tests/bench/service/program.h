#pragma once

#include <err.h>

#include "base/text.h"

static inline unsigned number_argument(int argc, char **argv, int index)
{
    int64_t value;
    struct error error;
    if (index >= argc || !text_to_integer(argv[index], 0, UINT32_MAX, &value, &error))
        errx(2, "argument %d must be a number", index);
    return (unsigned)value;
}
