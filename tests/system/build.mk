# The guest of the kernel tests runs the SCTP unit tests too.
system: $(OUT)/unit/net
