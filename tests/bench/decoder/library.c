/* libtfci's speed: each CPU path against baseline B, then other formats against (32,10) on the best path. */
#include <alloca.h>
#include <math.h>
#include <stdio.h>

#include "tests/bench/decoder/measure.h"

/* Other work on the same core comes and goes by the second, so each row is timed in every round of the whole run. */
enum { ROUNDS = 800 };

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
    {"(48,10), TFCS of 1023", {.code = TFCI_TDD_8PSK, .count = 1023}, 2},
    {"120-bit frame", {.frame_bits = 120}, 2},
    {"120-bit frame with a gap", {.frame_bits = 120, .gap = {4, 3}}, 2},
    {"120-bit frame, TFCS of 1023", {.frame_bits = 120, .count = 1023}, 2},
    {"120-bit logical split",
     {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 4, .count = 63, .count2 = 15, .frame_bits = 120},
     2},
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
    {"logical split, 511 by 1", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 1, .count = 511, .count2 = 1}, 1.5},
    {"logical split, 63 by 15", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 4, .count = 63, .count2 = 15}, 1.5},
    {"logical split, 31 by 31", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 5, .count = 31, .count2 = 31}, 1.5},
    {"logical split, 16 by 63", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 6, .count2 = 63}, 1.5},
    {"logical split, 16 by 53", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 6, .count2 = 53}, 1.5},
    {"logical split, 8 by 127", {.code = TFCI_LOGICAL_SPLIT, .tfci2_bits = 7, .count2 = 127}, 1.5},
    {"(12,2)", {.code = TFCI_TDD_8PSK, .bits = 2}, 1.5},
    {"(24,5)", {.code = TFCI_TDD_8PSK, .bits = 5}, 1.5},
    {"odd-repeat (48,10)", {.code = TFCI_TDD_8PSK_ODD_REPEAT}, 1.5},
    {"odd-repeat, TFCS of 1023", {.code = TFCI_TDD_8PSK_ODD_REPEAT, .count = 1023}, 1.5},
    {"1999, TFCS of 1023", {.code = TFCI_FDD_1999, .count = 1023}, 1.5},
};

struct row {
    char name[80];
    double target;
    struct workload work;
    struct job job; /* it has no `run` if this CPU lacks the path */
    struct job reference;
    const char *reference_name;
    struct timing best;
};

/* Each call on each path and in each other format, and the service's path. */
static struct row rows[COUNT_OF(calls) * (COUNT_OF(calls->targets) + COUNT_OF(others)) + 1];
static size_t row_count;

static struct row *add_row(double (*run)(void *), struct tfci_format format, enum tfci_cpu cpu, double target,
                           struct job reference, const char *reference_name)
{
    struct row *row = &rows[row_count++];
    row->target = target;
    row->job = (struct job){workload_fill(&row->work, format, cpu) ? run : NULL, &row->work};
    row->reference = reference;
    row->reference_name = reference_name;
    row->best = (struct timing){INFINITY, INFINITY};
    return row;
}

static void add_paths(void)
{
    struct job baseline = baseline_job();
    for (enum tfci_cpu cpu = 0; tfci_cpu_name(cpu); cpu++) {
        for (size_t i = 0; i < COUNT_OF(calls); i++) {
            struct row *row = add_row(calls[i].run, (struct tfci_format){.code = TFCI_FDD}, cpu, calls[i].targets[cpu],
                                      baseline, "B");
            snprintf(row->name, sizeof row->name, "decode (32,10), %s, %s / B", cpu ? tfci_cpu_name(cpu) : "portable",
                     calls[i].name);
        }
    }
    /* As tfcid prepares a link's coder. */
    struct row *row = add_row(time_one_by_one, (struct tfci_format){.frame_bits = 30}, tfci_cpu(), 20, baseline, "B");
    snprintf(row->name, sizeof row->name, "decode, the service's path, one frame / B");
}

static void add_formats(void)
{
    static struct workload plain;
    workload_fill(&plain, (struct tfci_format){.code = TFCI_FDD}, tfci_cpu());
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        for (size_t j = 0; j < COUNT_OF(others); j++) {
            struct row *row = add_row(calls[i].run, others[j].format, tfci_cpu(), 1 / others[j].most_time,
                                      (struct job){calls[i].run, &plain}, "(32,10)");
            snprintf(row->name, sizeof row->name, "decode %s, %s / (32,10)", others[j].name, calls[i].name);
        }
    }
}

/* A few placings of the stack make one side up to a fifth slower for the whole run. So each round moves it. */
static __attribute__((noinline)) void time_row(struct row *row, unsigned round)
{
    volatile char *skipped = alloca(1 + round % 4 * 5440);
    *skipped = 0;
    struct timing timing = compare(row->job, row->reference, 2); /* the first brings the words into the cache */
    row->best = (struct timing){fmin(row->best.ns, timing.ns), fmin(row->best.reference_ns, timing.reference_ns)};
}

int main(void)
{
    add_paths();
    add_formats();
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (struct row *row = rows; row < rows + row_count; row++) {
            if (row->job.run)
                time_row(row, round);
        }
    }
    for (const struct row *row = rows; row < rows + row_count; row++) {
        if (row->job.run)
            report(row->name, row->best, row->target, row->reference_name);
        else
            report_unmeasured(row->name, row->target, "this CPU lacks the instructions");
    }
    return 0;
}
