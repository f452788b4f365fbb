# libtfci as a static library, and as a shared one that exports only the versioned names of tfci.h.

LIBTFCI_SONAME := libtfci.so.$(firstword $(subst ., ,$(VERSION)))
LIBTFCI_SHARED := $(OUT)/libtfci.so.$(VERSION)
LIBTFCI := $(OUT)/libtfci.a $(LIBTFCI_SHARED) $(OUT)/$(LIBTFCI_SONAME) $(OUT)/libtfci.so

all: $(LIBTFCI)

$(OUT)/obj/codec/%.o: FILE_FLAGS += -fvisibility=hidden -fno-semantic-interposition

$(OUT)/libtfci.a: $(OUT)/obj/codec.a
	$(Q)cp $< $@

$(LIBTFCI_SHARED): $(call objects_of,$(codec_SOURCES)) codec/libtfci.map
	@echo "  link $@"
	$(Q)$(filter-out -pie,$(LINK)) -shared -Wl,-soname,$(LIBTFCI_SONAME),--version-script=codec/libtfci.map \
	    -o $@ $(filter %.o,$^)

$(OUT)/$(LIBTFCI_SONAME) $(OUT)/libtfci.so: $(LIBTFCI_SHARED)
	$(Q)ln -sf $(<F) $@
