#include "codec/cpu.h"

#include <stdlib.h>
#include <string.h>

enum tfci_cpu tfci_best_cpu(void)
{
#if defined(__x86_64__)
    /* These also ask whether the operating system saves the wide registers. */
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2"))
        return TFCI_CPU_SCALAR;
    bool wide =
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    return wide ? TFCI_CPU_AVX512 : TFCI_CPU_AVX2;
#else
    return TFCI_CPU_SCALAR;
#endif
}

enum tfci_cpu tfci_cpu(void)
{
    enum tfci_cpu best = tfci_best_cpu();
    enum tfci_cpu cap;
    const char *name = getenv("TFCI_CPU");
    return name && tfci_cpu_from_name(name, &cap) == TFCI_OK && cap < best ? cap : best;
}

const char *tfci_cpu_name(enum tfci_cpu cpu)
{
    static const char *const names[] = {"scalar", "avx2", "avx512"};
    return (size_t)cpu < sizeof names / sizeof *names ? names[cpu] : NULL;
}

enum tfci_status tfci_cpu_from_name(const char *name, enum tfci_cpu *cpu)
{
    for (enum tfci_cpu known = 0; tfci_cpu_name(known); known++) {
        if (strcmp(name, tfci_cpu_name(known)) == 0) {
            *cpu = known;
            return TFCI_OK;
        }
    }
    return TFCI_BAD_CPU;
}
