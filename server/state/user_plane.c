#include "server/state/user_plane.h"

#include <stdlib.h>

struct user_plane *user_plane_of(struct subject *subject)
{
    if (!subject->user_plane)
        subject->user_plane = calloc(1, sizeof *subject->user_plane);
    return subject->user_plane;
}

void user_plane_signal_tfci2(struct user_plane *user_plane, uint8_t cfn, uint16_t value, int64_t now)
{
    user_plane->tfci2[cfn].received_in = (uint32_t)now;
    user_plane->tfci2[cfn].value = value;
    user_plane->tfci2[cfn].present = true;
}

struct maybe user_plane_tfci2(const struct user_plane *user_plane, const struct link *link, int64_t frame)
{
    uint8_t cfn = link_cfn(link, frame);
    if (!user_plane || !user_plane->tfci2[cfn].present ||
        (uint32_t)link_nearest_frame(link, cfn, user_plane->tfci2[cfn].received_in) != (uint32_t)frame)
        return (struct maybe){0};
    return some(user_plane->tfci2[cfn].value);
}
