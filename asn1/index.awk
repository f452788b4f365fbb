# Prints asn1/index.h, which declares what the files of asn1/families/ and asn1/ies/ define, so that they need no
# headers and no shared file lists them.

BEGIN {
    FS = "[ (),]+"
    print "#pragma once\n\n#include \"asn1/ies/rules.h\"\n"
}

/^const struct (mapper|messages) / {
    print "extern const struct " $3 " " $4 ";"
}

/^(IES_IN|ITEMS_OF)\(/ {
    table = $2 "_ies_in_" $3
    print "extern const struct ie_rule " table "[];"
    nested[$2] = nested[$2] " \\\n    [" $3 "] = " table ","
}

END {
    print "\n#define NBAP_NESTED_TABLES" nested["nbap"]
    print "\n#define RNSAP_NESTED_TABLES" nested["rnsap"]
}
