
.PHONY: figures
figures: $(OUT)/tfcictl ## Simulate and redraw the figures of docs/results.md; ONLY=name picks one
	$(Q)TFCICTL=$(OUT)/tfcictl docs/figures/make-figures docs/figures $(ONLY)
