#include "client/simulator/sweep.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

static const double MOST_DECIBELS = 100;

static bool take_range(char *item, void *field, struct error *error)
{
    struct sweep *sweep = field;
    double numbers[3];
    size_t count = 0;
    for (; count < 3 && item; count++) {
        const char *part = strsep(&item, ":");
        if (!text_to_real(part, -MOST_DECIBELS, MOST_DECIBELS, &numbers[count], error))
            return false;
    }
    if (item || (count != 1 && count != 3))
        return FAIL(error, "write a range as FROM:STEP:TO, such as 0:0.5:6");
    double step = count == 3 ? numbers[1] : 1;
    double steps = count == 3 ? floor((numbers[2] - numbers[0]) / step + 1e-9) : 0;
    if (step == 0 || steps < 0)
        return FAIL(error, "a step of %g does not lead from %g to %g; write FROM:STEP:TO", step, numbers[0],
                    numbers[count - 1]);
    if (steps >= (double)(MOST_POINTS - sweep->count))
        return FAIL(error, "a sweep has at most %d points", MOST_POINTS);
    for (int i = 0; i <= (int)steps; i++)
        sweep->decibels[sweep->count++] = round((numbers[0] + i * step) * 1e9) / 1e9 + 0.0;
    return true;
}

bool sweep_parse(const char *text, void *sweep, struct error *error)
{
    struct sweep *values = sweep;
    values->count = 0;
    return option_each_item(text, take_range, sweep, error) &&
           (values->count || FAIL(error, "give at least one value"));
}
