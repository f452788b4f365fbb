/* JUnit XML: a suite for each scenario, and a case for each step. */
#include <string.h>

#include "base/text.h"
#include "client/scenario/report.h"

static void add_text(struct buffer *xml, const char *text)
{
    char safe[2048];
    for (const char *c = text_escape(safe, sizeof safe, text); *c; c++) {
        /* U+FFFE and U+FFFF are UTF-8, but not XML. */
        if (strncmp(c, "\xef\xbf", 2) == 0 && (uint8_t)c[2] >= 0xbe)
            buffer_printf(xml, "\\u%s", (uint8_t)c[2] == 0xbe ? "fffe" : "ffff"), c += 2;
        else if (strchr("<>&\"'", *c))
            buffer_printf(xml, "&#%d;", *c);
        else
            buffer_printf(xml, "%c", *c);
    }
}

static void add_attribute(struct buffer *xml, const char *name, const char *value)
{
    buffer_printf(xml, " %s=\"", name);
    add_text(xml, value);
    buffer_printf(xml, "\"");
}

void junit_add_case(struct report *report, const struct step_report *step)
{
    struct buffer *xml = &report->cases;
    buffer_printf(xml, "    <testcase name=\"line %u: ", step->step->source->line);
    add_text(xml, step->step->name);
    buffer_printf(xml, "\"");
    add_attribute(xml, "classname", report->scenario->name);
    add_attribute(xml, "file", report->scenario->path);
    buffer_printf(xml, " line=\"%u\" time=\"%.3f\">", step->step->source->line, step->seconds);
    if (step->verdict != STEP_PASSED) {
        buffer_printf(xml, step->verdict == STEP_FAILED ? "<failure" : "<skipped");
        add_attribute(xml, "message", step->reason);
        buffer_printf(xml, "/>");
    }
    buffer_printf(xml, "</testcase>\n");
}

void junit_end_suite(struct report *report)
{
    struct buffer *xml = &report->suites;
    buffer_printf(xml, "  <testsuite");
    add_attribute(xml, "name", report->scenario->name);
    buffer_printf(xml, " tests=\"%zu\" failures=\"%zu\" errors=\"0\" skipped=\"%zu\" time=\"%.3f\">\n",
                  report->scenario->step_count, report->counts[STEP_FAILED], report->counts[STEP_SKIPPED],
                  report->seconds);
    buffer_append(xml, report->cases.data, report->cases.size);
    buffer_printf(xml, "  </testsuite>\n");
    xml->failed |= report->cases.failed;
    buffer_clear(&report->cases);
}

bool junit_write(const struct report *report, FILE *file)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n", file);
    if (report->suites.size)
        fwrite(report->suites.data, 1, report->suites.size, file);
    fputs("</testsuites>\n", file);
    bool ok = !ferror(file) && !report->suites.failed;
    return fclose(file) == 0 && ok;
}
