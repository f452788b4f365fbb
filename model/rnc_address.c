#include "model/rnc_address.h"

#include <string.h>

static const struct shape_field fields[] = {
    SHAPE_UNSTORED(struct rnc_address, association),
    SHAPE_NUMBER(struct rnc_address, point_code),
    SHAPE_NUMBER(struct rnc_address, host_size),
    SHAPE_OCTETS(struct rnc_address, host),
};
const struct shape rnc_address_shape = SHAPE_OF(struct rnc_address, fields);

bool rnc_address_has_host(const struct rnc_address *rnc, const uint8_t *host, size_t size)
{
    return size <= sizeof rnc->host && rnc->host_size == size && memcmp(rnc->host, host, size) == 0;
}
