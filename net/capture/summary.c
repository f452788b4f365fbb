#include "net/capture/summary.h"

#include <stdio.h>
#include <string.h>

void capture_note_unread(struct capture_summary *summary, uint64_t packet, const char *name)
{
    struct capture_unread kind = {.first_packet = packet};
    snprintf(kind.name, sizeof kind.name, "%s", name);

    size_t place = 0;
    while (place < summary->unread_kinds && place < CAPTURE_MAX_UNREAD_KINDS - 1 &&
           strcmp(summary->unread[place].name, kind.name) != 0)
        place++;
    if (place == summary->unread_kinds) {
        if (place == CAPTURE_MAX_UNREAD_KINDS - 1)
            snprintf(kind.name, sizeof kind.name, "yet other kinds");
        summary->unread[summary->unread_kinds++] = kind;
    }
    summary->unread[place].count++;
}
