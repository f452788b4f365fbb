# The guest of the kernel tests runs the SCTP unit tests too.
slow: $(OUT)/unit/net
