/* Audit, resource status, and blocking. */
#include "asn1/ies/nbap.h"
#include "asn1/map/map.h"

static const struct ie_rule audit_required_ies[] = {{0}};

const struct messages nbap_audit_required = {{audit_required_ies}};

const struct mapper resources_mapper = {0};
