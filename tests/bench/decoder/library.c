/* libtfci's speed: each CPU path against baseline B, then other formats against (32,10) on the best path. */
#include <stdio.h>

#include "tests/bench/decoder/measure.h"

enum { ROUNDS = 60, BASELINE_ROUNDS = 400 };

static const struct {
    const char *name;
    double (*run)(void *workload);
    double targets[3]; /* by CPU path */
} calls[] = {
    {"one word", time_one_by_one, {2, 20, 40}},
    {"batch", time_batch, {3, 55, 100}},
};

static const struct {
    const char *name;
    struct tfci_format format;
    double most_time;
} others[] = {
    {"(48,10)", {.code = TFCI_TDD_8PSK}, 2},
    {"120-bit frame", {.frame_bits = 120}, 2},
    {"120-bit frame with a gap", {.frame_bits = 120, .gap = {4, 3}}, 2},
    {"120-bit hard split 9:1", {.code = TFCI_HARD_SPLIT, .tfci2_bits = 1, .frame_bits = 120}, 2},
    {"120-bit 1999, symbols", {.code = TFCI_FDD_1999, .frame_bits = 120, .repetition = TFCI_REPEAT_SYMBOL}, 2},
    {"30-bit frame", {.frame_bits = 30}, 1.5},
    {"uplink frame with a gap", {.frame_bits = 30, .uplink = 1, .gap = {4, 3}}, 1.5},
    {"TFCS of 1023", {.count = 1023}, 1.5},
    {"TFCS of 6", {.count = 6}, 1.5},
    {"hard split 9:1", {.code = TFCI_HARD_SPLIT, .tfci2_bits = 1}, 1.5},
    {"hard split 9:1, TFCS of 511", {.code = TFCI_HARD_SPLIT, .tfci2_bits = 1, .count = 511}, 1.5},
    {"hard split 7:3", {.code = TFCI_HARD_SPLIT, .tfci2_bits = 3}, 1.5},
    {"hard split 5:5", {.code = TFCI_HARD_SPLIT}, 1.5},
    {"logical split, 63 by 15", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 4, .count = 63, .count2 = 15}, 1.5},
    {"logical split, 31 by 31", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 5, .count = 31, .count2 = 31}, 1.5},
    {"logical split, 16 by 63", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 6, .count2 = 63}, 1.5},
    {"logical split, 8 by 127", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 7, .count2 = 127}, 1.5},
    {"(24,5)", {.code = TFCI_TDD_8PSK, .bits = 5}, 1.5},
    {"odd-repeat (48,10)", {.code = TFCI_TDD_8PSK_ODD_REPEAT}, 1.5},
    {"1999, TFCS of 1023", {.code = TFCI_FDD_1999, .count = 1023}, 1.5},
};

static struct workload work;
static struct workload plain;

static void measure_paths(void)
{
    struct job baseline = baseline_job();
    for (enum tfci_cpu cpu = 0; tfci_cpu_name(cpu); cpu++) {
        for (size_t i = 0; i < COUNT_OF(calls); i++) {
            char name[80];
            snprintf(name, sizeof name, "decode (32,10), %s, %s / B", cpu ? tfci_cpu_name(cpu) : "portable",
                     calls[i].name);
            if (workload_fill(&work, (struct tfci_format){.code = TFCI_FDD}, cpu))
                report(name, compare((struct job){calls[i].run, &work}, baseline, BASELINE_ROUNDS),
                       calls[i].targets[cpu], "B");
            else
                report_unmeasured(name, calls[i].targets[cpu], "this CPU lacks the instructions");
        }
    }
    /* As tfcid prepares a link's coder. */
    workload_fill(&work, (struct tfci_format){.frame_bits = 30}, tfci_cpu());
    report("decode, the service's path, one frame / B",
           compare((struct job){time_one_by_one, &work}, baseline, BASELINE_ROUNDS), 20, "B");
}

static void measure_formats(void)
{
    workload_fill(&plain, (struct tfci_format){.code = TFCI_FDD}, tfci_cpu());
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        for (size_t j = 0; j < COUNT_OF(others); j++) {
            char name[80];
            snprintf(name, sizeof name, "decode %s, %s / (32,10)", others[j].name, calls[i].name);
            workload_fill(&work, others[j].format, tfci_cpu());
            struct timing timing =
                compare((struct job){calls[i].run, &work}, (struct job){calls[i].run, &plain}, ROUNDS);
            report(name, timing, 1 / others[j].most_time, "(32,10)");
        }
    }
}

int main(void)
{
    measure_paths();
    measure_formats();
    return 0;
}
