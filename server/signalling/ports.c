/* Iub's ports (TS 25.430 4.2): the common one, and a communication control port for each of nbap.dedicated_ports. */
#include <string.h>

#include "server/signalling/signalling.h"

struct rnc_address ports_rnc_address_of(const struct sctp_peer *peer)
{
    size_t size;
    const uint8_t *host = net_address_octets(&peer->address, &size);
    struct rnc_address rnc = {.association = peer->id, .host_size = (uint8_t)size};
    memcpy(rnc.host, host, size);
    return rnc;
}

uint16_t ports_control_port_of(const struct interface *interface, uint64_t association)
{
    const struct sctp_peer *peer = sctp_stack_peer(interface->signalling->sctp, association);
    for (size_t i = 0; peer && peer->accepted && i < interface->dedicated_count; i++)
        if (interface->dedicated_ports[i] == net_address_port(&peer->local))
            return (uint16_t)(FIRST_CONTROL_PORT + i);
    return COMMON_PORT;
}

static bool is_from_host(const struct interface *interface, uint64_t association, const struct rnc_address *rnc)
{
    const struct sctp_peer *peer = sctp_stack_peer(interface->signalling->sctp, association);
    if (!peer)
        return false;
    size_t size;
    const uint8_t *host = net_address_octets(&peer->address, &size);
    return rnc_address_has_host(rnc, host, size);
}

/* The one that the RNC last used comes first. Otherwise the newest does, as an older may be dead without our knowing.
 */
static uint64_t find_on_port(const struct interface *interface, const struct rnc_address *rnc, uint16_t control_port)
{
    if (gateway_is_up(interface->gateway, rnc->association) &&
        ports_control_port_of(interface, rnc->association) == control_port)
        return rnc->association;
    uint64_t newest = 0;
    size_t cursor = 0;
    for (uint64_t association = gateway_next_association(interface->gateway, &cursor); association;
         association = gateway_next_association(interface->gateway, &cursor))
        if (association > newest && is_from_host(interface, association, rnc) &&
            ports_control_port_of(interface, association) == control_port)
            newest = association;
    return newest;
}

uint64_t ports_find_association(const struct interface *interface, const struct rnc_address *rnc, uint16_t control_port)
{
    uint64_t dedicated = 0;
    if (control_port != COMMON_PORT && interface->dedicated_count)
        dedicated = find_on_port(interface, rnc, control_port);
    return dedicated ? dedicated : find_on_port(interface, rnc, COMMON_PORT);
}

bool ports_listen_on_dedicated(struct interface *interface, struct error *error)
{
    const struct number_set *ports = &interface->signalling->executor->settings->nbap.dedicated_ports;
    for (; interface->dedicated_count < ports->count; interface->dedicated_count++) {
        uint16_t *port = &interface->dedicated_ports[interface->dedicated_count];
        *port = (uint16_t)ports->items[interface->dedicated_count];
        if (!gateway_listen(interface->gateway, port, error))
            return FAIL_AT(error, "nbap.dedicated_ports");
    }
    return true;
}
