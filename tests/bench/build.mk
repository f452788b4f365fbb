# `make bench` runs every command of BENCH_COMMANDS, after building BENCH_NEEDS; any build.mk may add to both.
# A command is one word, or quoted. It prints JSON lines {"name", "ratio", "target"} with an optional "detail".

include tests/bench/decoder/build.mk tests/bench/service/build.mk

.PHONY: bench
bench: all tools $$(BENCH_NEEDS) ## Measure speed and memory; ONLY=word picks the commands that contain it
	$(Q).ci/install bench
	$(Q)TFCID_BUILD=$(abspath $(OUT)) python3 tests/bench/run.py --only='$(ONLY)' --json=build/bench.json $(BENCH_COMMANDS)
