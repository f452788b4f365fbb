#include "client/measurements/print.h"

#include "base/text.h"
#include "client/cli/output.h"

static json_t *integer_if(bool is_present, int64_t number)
{
    return is_present ? json_integer(number) : json_null();
}

json_t *measurement_result_json(uint32_t id, enum measurement_type type, const struct measurement_result *result)
{
    json_t *values = json_array();
    for (size_t i = 0; i < result->values.count; i++) {
        const struct measured_value *item = &result->values.items[i];
        /* A value of another type than was asked for is none. */
        bool has_value = item->value.present && result->type == type;
        json_t *in_units = has_value ? output_json_number(measurement_in_units(type, item->value.value)) : json_null();
        json_array_append_new(values, json_pack("{s:o, s:o, s:o, s:s, s:o}", "object_id",
                                                integer_if(object_is_dedicated(result->object), item->member), "value",
                                                integer_if(has_value, item->value.value), "in_units", in_units, "unit",
                                                measurement_kinds[type].unit, "frame_number",
                                                integer_if(item->frame_number.present, item->frame_number.value)));
    }
    return json_pack("{s:i, s:s, s:o}", "id", id, "type", measurement_type_names[type], "values", values);
}

json_t *measurement_indication_json(const struct request *request, enum measurement_type type)
{
    enum procedure procedure = request->header.procedure;
    if (procedure == PROCEDURE_COMMON_REPORT || procedure == PROCEDURE_DEDICATED_REPORT)
        return measurement_result_json(request->measurement_id.value, type, &request->measurement.result);
    if (procedure == PROCEDURE_COMMON_MEASUREMENT_FAILURE || procedure == PROCEDURE_DEDICATED_MEASUREMENT_FAILURE)
        return json_pack("{s:i, s:s}", "id", request->measurement_id.value, "cause",
                         cause_names[request->measurement.cause]);
    return NULL;
}

json_t *measured_value_json(const Tfci__V1__MeasuredValue *value)
{
    return json_pack("{s:o, s:o, s:o, s:o}", "object_id", integer_if(PB_HAS(value, object_id), value->object_id),
                     "value", integer_if(PB_HAS(value, value), value->value), "in_units",
                     PB_HAS(value, in_units) ? output_json_number(value->in_units) : json_null(), "unit",
                     output_json_text(value->unit));
}

json_t *measurement_json(const Tfci__V1__Measurement *shown)
{
    json_t *values = json_array();
    for (size_t i = 0; i < shown->n_values; i++)
        json_array_append_new(values, measured_value_json(shown->values[i]));
    // clang-format off
    return json_pack("{s:i, s:o, s:o, s:b, s:o, s:o, s:o, s:i, s:o, s:o, s:o, s:o, s:o, s:o}",
        "id",                shown->id,
        "cell",              integer_if(shown->subject_case == TFCI__V1__MEASUREMENT__SUBJECT_CELL, shown->cell),
        "context",           integer_if(shown->subject_case == TFCI__V1__MEASUREMENT__SUBJECT_CONTEXT, shown->context),
        "for_all_contexts",  shown->for_all_contexts,
        "type",              output_json_text(shown->type),
        "object",            output_json_text(shown->object),
        "report",            output_json_text(shown->report),
        "filter",            shown->filter,
        "period_ms",         integer_if(PB_HAS(shown, period_ms), shown->period_ms),
        "threshold",         integer_if(PB_HAS(shown, threshold), shown->threshold),
        "threshold2",        integer_if(PB_HAS(shown, threshold2), shown->threshold2),
        "time_ms",           integer_if(PB_HAS(shown, time_ms), shown->time_ms),
        "next_report_frame", integer_if(PB_HAS(shown, next_report_frame), (int64_t)shown->next_report_frame),
        "values",            values);
    // clang-format on
}

/* The node's own words are printed as text, whatever they hold. */
static void print_text(const json_t *object, const char *key, int width)
{
    char safe[128];
    const char *text = json_string_value(json_object_get(object, key));
    printf("%-*s", width, text_escape(safe, sizeof safe, text ? text : "-"));
}

static long long integer_of(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static bool has_integer(const json_t *object, const char *key)
{
    return json_is_integer(json_object_get(object, key));
}

void print_measured_values(const char *object, const json_t *values)
{
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        char safe[32];
        fputs(i ? "; " : "", stdout);
        if (has_integer(value, "object_id"))
            printf("%s %lld: ", text_escape(safe, sizeof safe, object ? object : ""), integer_of(value, "object_id"));
        if (!has_integer(value, "value")) {
            fputs("not available", stdout);
            continue;
        }
        printf("%lld (%.8g ", integer_of(value, "value"), json_number_value(json_object_get(value, "in_units")));
        print_text(value, "unit", 0);
        putchar(')');
        if (has_integer(value, "frame_number"))
            printf(" at frame number %lld", integer_of(value, "frame_number"));
    }
    putchar('\n');
}

void print_measurement_heading(void)
{
    printf("%-16s %-8s %-31s %-10s %s\n", "OF", "ID", "TYPE", "REPORT", "VALUE");
}

void print_measurement_row(const json_t *measurement)
{
    if (has_integer(measurement, "cell"))
        printf("cell %-11lld ", integer_of(measurement, "cell"));
    else if (integer_of(measurement, "context") == ALL_CONTEXTS)
        printf("%-16s ", "all contexts");
    else
        printf("context %-8lld ", integer_of(measurement, "context"));
    printf("%-8lld ", integer_of(measurement, "id"));
    print_text(measurement, "type", 32);
    print_text(measurement, "report", 11);
    print_measured_values(json_string_value(json_object_get(measurement, "object")),
                          json_object_get(measurement, "values"));
}
