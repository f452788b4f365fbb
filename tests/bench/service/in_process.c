/* in_process REPEATS <SOFT: prints the CPU seconds that libtfci takes for one (32,10) word of the batch given. */
#include <stdio.h>
#include <time.h>

#include "codec/tfci.h"
#include "tests/bench/service/program.h"

enum { LENGTH = 32, MAX_WORDS = 4096 };

int main(int argc, char **argv)
{
    static int8_t soft[MAX_WORDS * LENGTH];
    static struct tfci_result results[MAX_WORDS];
    unsigned repeats = number_argument(argc, argv, 1);
    size_t words = fread(soft, LENGTH, MAX_WORDS, stdin);
    struct tfci_coder coder;
    if (tfci_prepare(&coder, &(struct tfci_format){.code = TFCI_FDD}) != TFCI_OK)
        errx(1, "cannot prepare the decoder");

    clock_t start = clock();
    for (unsigned i = 0; i < repeats; i++)
        if (tfci_decode_batch(&coder, soft, words * LENGTH, results, words) != TFCI_OK)
            errx(1, "cannot decode");
    printf("%g\n", (double)(clock() - start) / CLOCKS_PER_SEC / repeats / (double)words);
    return 0;
}
