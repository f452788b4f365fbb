#include "client/pdu/captured.h"

bool captured_protocol(const struct capture_message *message, struct arena *arena, enum protocol *protocol)
{
    *protocol = message->protocol == CAPTURE_RNSAP ? PROTOCOL_RNSAP : PROTOCOL_NBAP;
    if (message->protocol != CAPTURE_OTHER)
        return true;
    struct tree tree;
    struct error error;
    return tree_decode(PROTOCOL_NBAP, (struct bytes){message->data, message->size}, 0, arena, &tree, &error) ==
               PER_DONE &&
           tree.body.type;
}
