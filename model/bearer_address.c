#include "model/bearer_address.h"

static const struct shape_field address_fields[] = {
    SHAPE_NUMBER(struct bearer_address, present),
    SHAPE_NUMBER(struct bearer_address, port),
    SHAPE_NUMBER(struct bearer_address, host_size),
    SHAPE_OCTETS(struct bearer_address, host),
};
const struct shape bearer_address_shape = SHAPE_OF(struct bearer_address, address_fields);
