# asn1c compiles the modules, and asn1/tabulate prints its descriptors as constant tables, which is all that we link.

ASN1C_SKELETONS ?= /usr/share/asn1c
ASN1C_OUT := $(GEN)/asn1c
ASN1C_FLAGS := -D_DEFAULT_SOURCE -isystem $(ASN1C_OUT) -isystem $(ASN1C_SKELETONS)
ASN1C_RUNTIME := asn_codecs_prim asn_SET_OF ber_decoder ber_tlv_length ber_tlv_tag BIT_STRING BOOLEAN constr_CHOICE \
                 constr_SEQUENCE constr_SEQUENCE_OF constr_SET_OF constr_TYPE constraints der_encoder INTEGER \
                 NativeEnumerated NativeInteger NULL OCTET_STRING per_decoder per_encoder per_opentype per_support \
                 xer_decoder xer_encoder xer_support
ASN1_MODULES := $(wildcard asn1/modules/*.asn)
ASN1_IE_TABLES := $(sort $(wildcard asn1/families/*.c asn1/ies/*.[ch]))

asn1_SOURCES := $(filter-out asn1/tabulate/%,$(asn1_SOURCES))
asn1_OBJECTS += $(call objects_of,$(GEN)/asn1/schema/tables.c)
GENERATED += $(GEN)/asn1/schema/tables.h $(GEN)/asn1/index.h

$(ASN1C_OUT)/named_types.inc: $(ASN1_MODULES)
	@echo "  asn1c"
	@rm -rf $(@D) && mkdir -p $(@D)
	$(Q)cd $(@D) && asn1c -R -gen-PER -fcompound-names $(abspath $^) 2>log || { cat log; exit 1; }
	$(Q)cd $(@D) && ls *.h | sed 's/-/_/g; s/\(.*\)\.h/X(\1)/' >$(@F)

$(ASN1C_OUT)/descriptors.a: $(ASN1C_OUT)/named_types.inc
	$(Q)cd $(@D) && printf '%s\n' *.c $(ASN1C_RUNTIME:%=$(ASN1C_SKELETONS)/%.c) | \
	    xargs -n 32 -P $$(nproc) $(CC) -w -pipe -D_DEFAULT_SOURCE -I. -I$(ASN1C_SKELETONS) -c
	@rm -f $@ && $(AR) qcs $@ $(@D)/*.o

$(ASN1C_OUT)/tabulate: asn1/tabulate/tabulate.c asn1/schema/type.h $(ASN1C_OUT)/descriptors.a
	$(Q)$(CC) $(LANGUAGE) $(WARNINGS) $(ASN1C_FLAGS) -o $@ $(filter-out %.h,$^) -lm

$(OUT)/obj/asn1/tabulate/tabulate.o $(LINT_OUT)/asn1/tabulate/tabulate.checked: private FILE_FLAGS := $(ASN1C_FLAGS)

# IEs are named like members, so the names in the rows of the IE tables join those of the modules. The list is replaced
# only when it changes, since much is compiled again after that.
$(GEN)/asn1/ie_names: $(ASN1_IE_TABLES)
	@mkdir -p $(@D)
	$(Q)grep -ohP '\b(IE|EXTENSION|MEMBER|LATER)\(.*?\bF_\K\w+' $^ | LC_ALL=C sort -u >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(GEN)/asn1/schema/tables.h $(GEN)/asn1/schema/tables.c &: $(ASN1C_OUT)/tabulate $(GEN)/asn1/ie_names
	@mkdir -p $(GEN)/asn1/schema
	$(Q)$< $(GEN)/asn1/schema/tables.h $(GEN)/asn1/schema/tables.c $$(cat $(GEN)/asn1/ie_names)

$(GEN)/asn1/index.h: asn1/index.awk $(ASN1_IE_TABLES)
	@mkdir -p $(@D)
	$(Q)awk -f $^ >$@
