#include "client/cli/help.h"

#include <string.h>

enum { HELP_COLUMN = 28 };

void help_list(FILE *out, const char *family)
{
    if (!family)
        fputs("tfcictl is a test RNC for NBAP and RNSAP, and a toolbox for TFCI coding.\n\n", out);
    fputs("Usage: tfcictl COMMAND [OPTION]... [ARGUMENT]...\n\nCommands:\n", out);

    const struct command *first = NULL;
    for (const struct command *const *command = command_list(); *command; command++) {
        if (family && strncmp((*command)->name, family, strlen(family)) != 0)
            continue;
        fprintf(out, "  %-16s %s\n", (*command)->name, (*command)->summary);
        first = first ? first : *command;
    }
    fputs("\nEach command takes --help and --json.\n"
          "Exit status: 0 done, 1 refused, not found or a check failed, 2 bad usage or input, 3 no answer.\n",
          out);
    if (first)
        fprintf(out, "\nExample:\n  %.*s\n", (int)strcspn(first->example, "\n"), first->example);
}

static void print_option(FILE *out, const struct option_spec *spec)
{
    int width = fprintf(out, "  --%s", spec->name);
    if (spec->placeholder)
        width += fprintf(out, " %s", spec->placeholder);
    else
        for (int i = 0; spec->keywords && spec->keywords[i]; i++)
            width += fprintf(out, "%c%s", i ? '|' : ' ', spec->keywords[i]);

    if (width > HELP_COLUMN - 2) {
        fputc('\n', out);
        width = 0;
    }
    fprintf(out, "%*s%s\n", HELP_COLUMN - width, "", spec->help);
}

void help_command(FILE *out, const struct command *command)
{
    fprintf(out, "Usage: tfcictl %s [OPTION]...%s%s\n\n%s.\n", command->name, command->arguments ? " " : "",
            command->arguments ? command->arguments : "", command->summary);
    if (command->details)
        fputs(command->details, out);

    fputs("\nOptions:\n", out);
    for (const struct option_group *group = command->options; group && group->specs; group++)
        for (const struct option_spec *spec = group->specs; spec->name; spec++)
            print_option(out, spec);
    print_option(out, &(struct option_spec){.name = "json", .help = "Print one JSON object a line"});

    fputs("\nExample:\n", out);
    for (const char *line = command->example; *line;) {
        int length = (int)strcspn(line, "\n");
        fprintf(out, "  %.*s\n", length, line);
        line += length + (line[length] == '\n');
    }
}
