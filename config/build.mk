# The default config file is built in, for `tfcid --print-default-config`.

GENERATED += $(GEN)/tfcid.yaml.inc

$(GEN)/tfcid.yaml.inc: config/tfcid.yaml
	@mkdir -p $(@D)
	$(Q)od -An -v -tu1 $< | sed 's/[0-9]\+/&,/g' >$@
