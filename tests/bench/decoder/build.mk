# The decoder's benchmarks. The baseline alone is built for this very CPU, with flags that never change.

DECODER_BENCHES := $(addprefix $(OUT)/bench/decoder-,library commands)
BENCH_NEEDS += $(DECODER_BENCHES)
BENCH_COMMANDS := $(DECODER_BENCHES) $(BENCH_COMMANDS)

$(OUT)/obj/tests/bench/decoder/baseline.o: COMPILE = $(CC) -I. -O3 -march=native

$(DECODER_BENCHES): $(OUT)/bench/decoder-%: \
        $$(call objects_of,$$(addprefix tests/bench/decoder/,$$*.c measure.c baseline.c)) $(ARCHIVES)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $^ $(LDLIBS)
