#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "client/cli/command.h"
#include "client/cli/output.h"

int main(int argc, char **argv)
{
    enum exit_status status = command_main(argc, argv);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE)
        return output_complain(EXIT_USAGE, "cannot write the output: %s", strerror(errno));
    return status;
}
